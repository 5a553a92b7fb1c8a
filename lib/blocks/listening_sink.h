// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_gate.h"
#include "blocks/tick_counter.h"
#include "blocks/timed_source.h"
#include "frame/listener.h"
#include <gnuradio/sync_block.h>

#include <condition_variable>
#include <functional>
#include <mutex>

namespace gr::pnc
{

/*!
 * Gives a radio's stream to a listener, and calls its client only when that rings or time jumps.
 *
 * All calls come from the block's thread, and no lock is held during them. Other threads may set
 * the listener's alarm and read its position, but must leave its window and its readers alone.
 */
class PNC_API listening_sink : public gr::sync_block
{
public:
    struct client {
        std::function<void()> on_start, on_stop, on_ring;
        //! Before the first sample, and before each that does not follow from the last.
        std::function<void(std::optional<int64_t> tick, double rate)> on_jump;
        //! The stream could not be read. The block has ended.
        std::function<void(const std::string& cause)> on_failure;
    };

    //! The listener must outlive it.
    listening_sink(const std::string& name, double rate, listener& ear);

    void set_client(client calls) { d_client = std::move(calls); }
    //! Adds a message input. A radio's mere acknowledgement of a burst does not reach the handler.
    void add_input(const std::string& port, std::function<void(pmt::pmt_t)> handler);
    //! While this gate is in doubt, it also rings after each buffer.
    void watch(burst_gate::sptr gate) { d_gate = std::move(gate); }

    //! Queues a burst, and wakes the sender by the port "wake". False if its queue is full.
    bool send(timed_source& sender, samples burst, int64_t tick);
    //! Ends the block, once the present call of the client has returned.
    void give_up();

    //! The tick after the last sample that has been dealt with.
    std::optional<int64_t> heard_until() const;
    uint64_t samples_heard() const { return d_samples_heard; }
    //! False after the time-out, or once it has given up.
    bool wait_until_heard(int64_t tick, double timeout_s);

    bool start() override;
    bool stop() override;
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override;

private:
    void hear(const tick_counter::stretch& part, const gr_complex* in);

    listener& d_listener;
    client d_client;
    burst_gate::sptr d_gate;
    tick_counter d_ticks;
    double d_rate = 0; // that the client knows of
    const pmt::pmt_t d_wake = pmt::mp("wake");
    std::atomic<uint64_t> d_samples_heard = 0;
    std::atomic<bool> d_given_up = false;
    mutable std::mutex d_mutex;
    std::condition_variable d_progress;
    std::optional<int64_t> d_heard_until;
};

} // namespace gr::pnc
