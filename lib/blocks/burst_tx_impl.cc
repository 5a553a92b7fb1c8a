// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "blocks/messages.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/burst_tx.h>

#include <atomic>

namespace gr::pnc
{

class burst_tx_impl : public burst_tx
{
public:
    burst_tx_impl(const waveform& settings, side node, coding how, int min_length)
        : gr::block("pnc_burst_tx", io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_transmitter(std::make_shared<frame_format>(settings)), d_node(node), d_how(how),
          d_gap(2 * (settings.fft_len + settings.cp_len))
    {
        set_min_length(min_length);
        message_port_register_in(pmt::mp("in"));
        message_port_register_out(d_sent_port);
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { take(message); });
    }

    void set_code_rate(const std::string& rate) override
    {
        std::lock_guard lock(d_mutex);
        d_how.rate = coding::parse(rate, d_how.ldpc ? "ldpc" : "conv").rate;
    }

    void set_coding(const coding& how) override
    {
        std::lock_guard lock(d_mutex);
        d_how = how;
    }

    void set_min_length(int min_length) final
    {
        d_min_length = require_within("min_length", min_length, 0, 1e6);
    }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        if (d_bursts.empty() && !d_waiting.empty()) {
            d_bursts.push(build(std::move(d_waiting.front().first), d_waiting.front().second));
            d_waiting.pop_front();
        }
        return d_bursts.pop(*this, outputs, room);
    }

private:
    static constexpr size_t max_waiting = 1024;

    void take(const pmt::pmt_t& message)
    {
        auto payload = pdu_bytes(message);
        std::lock_guard lock(d_mutex);
        if (!payload)
            count_fault(*d_logger, "bad_pdu", 1, "Dropped a message that is not a PDU of bytes");
        else if (payload->size() > size_t(d_how.max_payload()))
            count_fault(*d_logger, "too_long", 1,
                        text("Dropped a PDU of ", payload->size(), " bytes; the limit is ",
                             d_how.max_payload()));
        else if (d_waiting.size() >= max_waiting)
            count_fault(*d_logger, "queue_full", 1,
                        text("Dropped a PDU because ", max_waiting, " are waiting"));
        else
            d_waiting.emplace_back(std::move(*payload), d_how);
    }

    samples build(bytes payload, coding how)
    {
        samples burst;
        if (!payload.empty()) {
            const sent_frame frame = d_transmitter.next_frame(std::move(payload), how);
            message_port_pub(d_sent_port, to_message(frame));
            burst = d_transmitter.ma_burst(d_node, frame);
        }
        burst.resize(std::max(burst.size() + d_gap, d_min_length.load()));
        return burst;
    }

    const pmt::pmt_t d_sent_port = pmt::mp("sent");
    transmitter d_transmitter;
    const side d_node;
    std::mutex d_mutex;
    coding d_how;
    std::atomic<size_t> d_min_length;
    const size_t d_gap;
    std::deque<std::pair<bytes, coding>> d_waiting;
    burst_queue d_bursts;
};

burst_tx::sptr burst_tx::make(const waveform& settings, const std::string& node,
                              const std::string& code_rate, int min_length)
{
    return make(settings, node, coding::parse(code_rate), min_length);
}

burst_tx::sptr burst_tx::make(const waveform& settings, const std::string& node, const coding& how,
                              int min_length)
{
    return gnuradio::make_block_sptr<burst_tx_impl>(settings, parse_side(node), how, min_length);
}

} // namespace gr::pnc
