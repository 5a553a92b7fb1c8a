// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_gate.h"
#include "ofdm/layout.h"
#include <gnuradio/sync_block.h>

#include <SoapySDR/Device.hpp>

#include <atomic>
#include <mutex>
#include <optional>

namespace gr::pnc
{

/*!
 * A SoapySDR device whose two streams a source and a sink share.
 *
 * Ticks count samples. They are the driver's plus an offset of our own, since a LimeSDR cannot set
 * its streams' time and a bladeRF can only reset it.
 */
class PNC_API soapy_radio
{
public:
    using sptr = std::shared_ptr<soapy_radio>;

    struct streaming {
        double rate; //!< with which the driver turns ticks into times
        SoapySDR::Kwargs rx_args, tx_args;
        //! The most zeros that the driver adds to a burst. Such a driver also keeps its queue until
        //! the stream is closed.
        int padding;
    };

    //! A LimeSDR's packet. Within a longer read, its driver would hide a loss.
    static constexpr int read_size = 1020;

    explicit soapy_radio(const std::string& args);
    ~soapy_radio();

    SoapySDR::Device& device() const { return *d_device; }
    double rate() const { return d_how.rate; }

    //! Sets the streams up. Call it once, when the device has been tuned.
    void open_streams(const streaming& how);
    void set_receiving(bool active);
    void set_sending(bool active);

    //! Each restart of the transmit stream becomes a doubt of that gate, during which nothing is
    //! sent.
    void report_restarts(burst_gate::sptr gate) { d_gate = std::move(gate); }

    //! Also drops the bursts that wait.
    void set_time(double seconds);

    //! Up to read_size samples and the tick of the first, or SoapySDR's error code.
    int read(gr_complex* out, std::optional<int64_t>& tick);

    //! False if the burst cannot go out on time, and was dropped.
    bool send(int64_t tick, const samples& burst);
    //! Whether the driver has dropped something as late since the last call.
    bool was_late();

    /*!
     * Padding would use up the time of a burst that follows closely. So send() leaves a padded
     * burst open, and this ends it once half its lead has passed. Call it often.
     */
    void end_burst_if_due();

private:
    int64_t driver_now() const;
    bool write(const gr_complex* in, size_t n, bool starts, bool ends);
    void end_burst();
    void drop_queue();

    std::unique_ptr<SoapySDR::Device, void (*)(SoapySDR::Device*)> d_device;
    streaming d_how{};
    burst_gate::sptr d_gate;
    SoapySDR::Stream *d_rx = nullptr, *d_tx = nullptr;
    std::atomic<int64_t> d_offset = 0;
    std::atomic<bool> d_jumped = false;
    int64_t d_next_read = 0;

    std::mutex d_mutex; // guards the transmit stream and what follows, which is in driver's ticks
    bool d_sending = false;
    int64_t d_next_write = 0;
    std::optional<int64_t> d_end_by; // set while a burst is open
};

//! Gives samples, with rx_time and rx_rate tags wherever the timestamps jump.
class PNC_API soapy_source : virtual public gr::sync_block
{
public:
    static std::shared_ptr<soapy_source> make(soapy_radio::sptr radio);
};

//! Takes bursts with packet_len and tx_time tags, and reports late ones on "async_msgs".
class PNC_API soapy_sink : virtual public gr::sync_block
{
public:
    static std::shared_ptr<soapy_sink> make(soapy_radio::sptr radio);
};

} // namespace gr::pnc
