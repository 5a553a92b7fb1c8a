// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags.h"
#include "ofdm/layout.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <deque>

namespace gr::pnc
{

//! Bursts on their way out of a block. They leave in pieces, so no buffer has to hold a whole one.
class burst_queue
{
public:
    bool empty() const { return d_bursts.empty(); }
    size_t size() const { return d_bursts.size(); }

    //! `time` becomes a tx_time tag.
    void push(samples burst, pmt::pmt_t time = nullptr)
    {
        if (!burst.empty())
            d_bursts.push_back({std::move(burst), std::move(time)});
    }

    //! Writes the next piece of one burst to a block's output, with its tags.
    int pop(gr::block& owner, gr_vector_void_star& outputs, int room)
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        const auto add_tag = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            tag_t tag;
            tag.offset = owner.nitems_written(0);
            tag.key = key;
            tag.value = value;
            owner.detail()->add_item_tag(0, tag);
        };
        if (empty())
            return 0;
        const auto& [burst, time] = d_bursts.front();
        if (d_done == 0) {
            add_tag(keys().packet_len, pmt::from_long(burst.size()));
            if (time)
                add_tag(keys().tx_time, time);
        }
        const size_t count = std::min<size_t>(room, burst.size() - d_done);
        std::copy_n(&burst[d_done], count, out);
        d_done += count;
        if (d_done == burst.size()) {
            d_bursts.pop_front();
            d_done = 0;
        }
        return count;
    }

private:
    std::deque<std::pair<samples, pmt::pmt_t>> d_bursts;
    size_t d_done = 0;
};

} // namespace gr::pnc
