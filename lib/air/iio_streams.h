// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/iio_attributes.h"

#include <chrono>
#include <random>

namespace gr::pnc
{

//! The two sample streams of a virtual Pluto, with their kernel buffers. Losses are never told.
class iio_streams
{
public:
    using parts = std::vector<int16_t>; //!< I and Q in turn

    iio_streams(virtual_radio& radio, iio_attributes& attributes);

    //! These give zero or a negative error number.
    int set_buffer_count(bool output, long count);
    int open(bool output, long buffer_size);
    void close(bool output);

    //! These wait for the air, and give false if stop() came first.
    bool read(parts& out);
    bool write(const parts& in);

    //! Stops the air's waiting for samples that are not coming. Call it now and then.
    void watch();
    void stop() { d_stopped = true; }

private:
    struct direction {
        int64_t buffers = 4, size = 0; // The size is zero while it is closed.
        int64_t tick = 0;              // of the next sample
    };

    int64_t now() const { return d_radio.tick_at(d_radio.air_time()); }
    bool wait_until(int64_t tick) const;
    void hold_air();
    void stop_playing();
    void radiate(const samples& signal);

    virtual_radio& d_radio;
    iio_attributes& d_attributes;
    std::atomic<bool> d_stopped = false;
    std::mutex d_mutex;
    direction d_rx, d_tx;
    bool d_playing = false, d_reading = false, d_in_burst = false;
    int d_zeros = 0;
    int64_t d_lost_until = 0, d_tx_loss = 0;
    std::chrono::steady_clock::time_point d_not_starved;
    std::minstd_rand d_random{std::random_device()()};
};

} // namespace gr::pnc
