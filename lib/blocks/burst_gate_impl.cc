// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_gate.h"
#include "blocks/tags.h"
#include <gnuradio/io_signature.h>

#include <condition_variable>
#include <mutex>

namespace gr::pnc
{

class burst_gate_impl : public burst_gate
{
public:
    explicit burst_gate_impl(double rate)
        : gr::block("pnc_burst_gate", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_rate(rate)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, 1 << 16); // A whole burst then reaches the radio in one piece.
    }

    bool start() override
    {
        doubt();
        d_passing = false; // The rest of a burst that a stop has cut short goes nowhere.
        return true;
    }

    bool stop() override
    {
        std::lock_guard lock(d_mutex);
        d_busy_until.reset();
        return true;
    }

    void doubt() override { d_doubts++; }
    bool in_doubt() const override { return d_settled != d_doubts; }
    long doubts() const override { return d_doubts; }

    void settle(long doubts, bool open) override
    {
        std::lock_guard lock(d_mutex);
        d_open = open;
        d_settled = doubts;
        d_changed.notify_one();
    }

    std::optional<double> shut() override
    {
        std::lock_guard lock(d_mutex);
        d_open = false;
        return d_busy_until;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        long count = std::min(room, available[0]), length = 0;
        const uint64_t first = nitems_read(0);
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        double time = 0;
        for (const tag_t& tag : tags) {
            if (tag.key == keys().packet_len && tag.offset > first)
                count = std::min<long>(count, tag.offset - first);
            else if (tag.key == keys().packet_len)
                length = std::max(0L, read_integer(tag.value));
            else if (tag.key == keys().tx_time && tag.offset == first)
                time = read_time(tag.value).value_or(0);
        }
        if (length || !d_left) {
            if (!decide(time ? time + length / d_rate : 0))
                return 0;
            d_left = length ? length : count;
        }
        count = std::min(count, d_left);
        d_left -= count;
        if (d_passing) {
            std::copy_n(static_cast<const gr_complex*>(inputs[0]), count,
                        static_cast<gr_complex*>(outputs[0]));
            for (const tag_t& tag : tags)
                if (const long at = tag.offset - first; at < count)
                    add_item_tag(0, nitems_written(0) + at, tag.key, tag.value, tag.srcid);
        }
        consume_each(count);
        return d_passing ? count : 0;
    }

private:
    //! False while the burst has to wait. It waits briefly, so that the flowgraph can stop.
    bool decide(double end)
    {
        std::unique_lock lock(d_mutex);
        const auto clear = [&] { return !d_open || !in_doubt(); };
        if (!d_changed.wait_for(lock, std::chrono::milliseconds(20), clear))
            return false;
        d_passing = d_open;
        if (d_passing)
            d_busy_until = end;
        return true;
    }

    const double d_rate;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::atomic<long> d_doubts = 0, d_settled = 0;
    bool d_open = false, d_passing = false;
    std::optional<double> d_busy_until;
    long d_left = 0; // of the present burst
};

burst_gate::sptr burst_gate::make(double rate)
{
    return gnuradio::make_block_sptr<burst_gate_impl>(rate);
}

} // namespace gr::pnc
