// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/virtual_radio.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Time.hpp>

#include <condition_variable>
#include <deque>

namespace gr::pnc
{

//! A virtual radio's receiver with SoapySDR's waiting, flags and error codes.
class rx_stream
{
public:
    struct traits {
        double buffer_s;       //!< A reader that is further behind loses samples.
        bool reports_overflow; //!< Otherwise only the timestamps show a loss.
    };

    rx_stream(virtual_radio& radio, bool timestamps, traits behaviour)
        : behaviour(behaviour), d_radio(radio), d_timestamps(timestamps)
    {
    }

    traits behaviour; //!< It may be changed while the stream is inactive.

    void set_active(bool active);
    int read(gr_complex* out, size_t n, int& flags, long long& ns, long timeout_us);

private:
    void move_to(double time);

    virtual_radio& d_radio;
    const bool d_timestamps;
    std::mutex d_mutex;
    std::atomic<bool> d_active = false;
    double d_time = 0; // the air time of the next sample
};

//! The same for its transmitter.
class tx_stream
{
public:
    explicit tx_stream(virtual_radio& radio) : d_radio(radio) {}

    //! Late data is dropped in packets of so many samples. Zero drops the rest of the burst.
    size_t packet = 0;

    int write(const gr_complex* in, size_t n, int flags, long long ns, long timeout_us);

    //! Late bursts are reported here: an error from write() would end gr-uhd's thread.
    int read_status(int& flags, long long& ns, long timeout_us);

private:
    struct event {
        int code, flags;
        long long ns;
    };

    virtual_radio::outcome put(const gr_complex* in, size_t n, int flags, long long ns);
    void report(const event& happened);

    virtual_radio& d_radio;
    enum class state { idle, sending, dropping, resuming } d_state = state::idle;
    int64_t d_tick = 0; // of the burst's next sample
    std::mutex d_mutex;
    std::condition_variable d_reported;
    std::deque<event> d_events;
};

} // namespace gr::pnc
