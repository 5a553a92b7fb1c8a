// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/listening_sink.h"
#include "blocks/tags.h"
#include <gnuradio/io_signature.h>

namespace gr::pnc
{
namespace
{

bool only_acknowledges(const pmt::pmt_t& message)
{
    static const pmt::pmt_t key = pmt::mp("event_code"), ack = pmt::list1(pmt::mp("burst_ack"));
    const pmt::pmt_t codes = pmt::is_pair(message) ? find_field(pmt::cdr(message), key) : nullptr;
    return codes && pmt::equal(codes, ack);
}

} // namespace

listening_sink::listening_sink(const std::string& name, double rate, listener& ear)
    : gr::sync_block(name, io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(0, 0, 0)),
      d_listener(ear), d_ticks(rate)
{
    message_port_register_out(d_wake);
}

void listening_sink::add_input(const std::string& port, std::function<void(pmt::pmt_t)> handler)
{
    message_port_register_in(pmt::mp(port));
    set_msg_handler(pmt::mp(port), [handler](const pmt::pmt_t& message) {
        if (!only_acknowledges(message))
            handler(message);
    });
}

bool listening_sink::send(timed_source& sender, samples burst, int64_t tick)
{
    if (!sender.send(std::move(burst), time_of_tick(tick, d_rate)))
        return false;
    message_port_pub(d_wake, pmt::PMT_T);
    return true;
}

void listening_sink::give_up()
{
    std::lock_guard lock(d_mutex);
    d_given_up = true;
    d_progress.notify_all();
}

std::optional<int64_t> listening_sink::heard_until() const
{
    std::lock_guard lock(d_mutex);
    return d_heard_until;
}

bool listening_sink::wait_until_heard(int64_t tick, double timeout_s)
{
    std::unique_lock lock(d_mutex);
    d_progress.wait_for(lock, std::chrono::duration<double>(timeout_s),
                        [&] { return d_given_up || d_heard_until == tick; });
    return !d_given_up && d_heard_until == tick;
}

bool listening_sink::start()
{
    d_given_up = false;
    d_rate = 0; // So the client is told where this run begins.
    d_client.on_start();
    return true;
}

bool listening_sink::stop()
{
    d_client.on_stop();
    return true;
}

int listening_sink::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    std::vector<gr::tag_t> tags;
    get_tags_in_window(tags, 0, 0, count);
    try {
        for (const auto& part : d_ticks.split(std::move(tags), nitems_read(0), count))
            if (!d_given_up)
                hear(part, static_cast<const gr_complex*>(inputs[0]));
        if (d_gate && d_gate->in_doubt())
            d_client.on_ring();
    } catch (const std::exception& error) { // Left alone, it would leave the flowgraph hanging.
        d_client.on_failure(error.what());
        give_up();
    }
    return d_given_up ? WORK_DONE : count;
}

void listening_sink::hear(const tick_counter::stretch& part, const gr_complex* in)
{
    if (std::exchange(d_rate, part.rate) != part.rate || part.tick != d_heard_until)
        d_client.on_jump(part.tick, part.rate);
    for (int at = part.begin; at < part.end && !d_given_up;) {
        at += d_listener.push(in + at, part.end - at);
        if (d_listener.rings())
            d_client.on_ring();
    }
    if (d_given_up)
        return;
    d_samples_heard += part.end - part.begin;
    std::lock_guard lock(d_mutex);
    if (part.tick)
        d_heard_until = *part.tick + part.end - part.begin;
    d_progress.notify_all();
}

} // namespace gr::pnc
