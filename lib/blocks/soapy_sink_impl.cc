// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/soapy_radio.h"
#include "blocks/tags.h"
#include <gnuradio/io_signature.h>

#include <thread>

namespace gr::pnc
{

class soapy_sink_impl : public soapy_sink
{
public:
    explicit soapy_sink_impl(soapy_radio::sptr radio)
        : gr::sync_block("pnc_soapy_sink", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(0, 0, 0)),
          d_radio(std::move(radio))
    {
        message_port_register_out(d_port);
    }

    ~soapy_sink_impl() override { stop_closer(); }

    bool start() override
    {
        d_length = 0;
        d_radio->set_sending(true);
        d_running = true;
        d_closer = std::thread([this] {
            while (d_running && guarded([&] { d_radio->end_burst_if_due(); }))
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
        });
        return true;
    }

    bool stop() override
    {
        stop_closer();
        return guarded([&] { d_radio->set_sending(false); });
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        const bool fine = guarded([&] {
            split_at_tags(
                tags, nitems_read(0), count, [&](const gr::tag_t& tag) { take_tag(tag); },
                [&](int begin, int end) { collect(in + begin, end - begin); });
        });
        return fine ? count : WORK_DONE;
    }

private:
    static constexpr long max_burst = 1 << 22;

    template <typename Action>
    bool guarded(Action action)
    {
        try {
            action();
            return true;
        } catch (const std::exception& error) {
            d_logger->error("Stopped: {:s}", error.what());
            return false;
        }
    }

    void stop_closer()
    {
        d_running = false;
        if (d_closer.joinable())
            d_closer.join();
    }

    void take_tag(const gr::tag_t& tag)
    {
        if (tag.key == keys().packet_len) {
            const long length = read_integer(tag.value);
            d_length = length > 0 && length <= max_burst ? length : 0;
            d_burst.clear();
        } else if (tag.key == keys().tx_time) {
            d_tick = tick_of(tag.value);
        }
    }

    std::optional<int64_t> tick_of(const pmt::pmt_t& time) const
    {
        const auto tick = read_time(time).value_or(-1) * d_radio->rate();
        return tick >= 0 && tick < 1e18 ? std::optional<int64_t>(std::llround(tick)) : std::nullopt;
    }

    //! A burst goes to the driver only when it is whole, so that it cannot run dry.
    void collect(const gr_complex* in, size_t n)
    {
        if (!d_length) {
            if (n && !std::exchange(d_warned, true))
                d_logger->warn("Dropping samples that have no packet_len tag from 1 to {:d}",
                               max_burst);
            return;
        }
        d_burst.insert(d_burst.end(), in, in + std::min(n, d_length - d_burst.size()));
        if (d_burst.size() < d_length)
            return;
        const bool sent = d_tick && d_radio->send(*d_tick, d_burst);
        for (int late = !sent + d_radio->was_late(); late > 0; late--)
            message_port_pub(d_port, d_late);
        d_length = 0;
        d_tick.reset();
    }

    const soapy_radio::sptr d_radio;
    const pmt::pmt_t d_port = pmt::mp("async_msgs");
    const pmt::pmt_t d_late = pmt::cons(
        pmt::mp("uhd_async_msg"),
        pmt::dict_add(pmt::dict_add(pmt::make_dict(), pmt::mp("channel"), pmt::from_uint64(0)),
                      pmt::mp("event_code"), pmt::list1(pmt::mp("time_error"))));
    samples d_burst;
    size_t d_length = 0; // zero between bursts
    std::optional<int64_t> d_tick;
    bool d_warned = false;
    std::atomic<bool> d_running = false;
    std::thread d_closer;
};

std::shared_ptr<soapy_sink> soapy_sink::make(soapy_radio::sptr radio)
{
    return gnuradio::make_block_sptr<soapy_sink_impl>(std::move(radio));
}

} // namespace gr::pnc
