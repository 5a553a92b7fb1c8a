// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/api.h>
#include <gnuradio/tags.h>

#include <optional>

namespace gr::pnc
{

//! Follows a radio's rx_time and rx_rate tags, and gives each item its tick.
class PNC_API tick_counter
{
public:
    //! Items between which time does not jump. There is no tick before the first rx_time.
    struct stretch {
        std::optional<int64_t> tick;
        double rate;
        int begin, end;
    };

    explicit tick_counter(double rate) : d_rate(rate) {}

    //! Takes all tags of the `count` items from number `first` on.
    std::vector<stretch> split(std::vector<gr::tag_t> tags, uint64_t first, int count);

private:
    void take_time(const gr::tag_t& time, const std::vector<gr::tag_t>& others);

    double d_rate;
    std::optional<int64_t> d_offset; // the tick of an item, less its number
};

//! The value of an rx_time or tx_time tag.
pmt::pmt_t time_of_tick(int64_t tick, double rate);

} // namespace gr::pnc
