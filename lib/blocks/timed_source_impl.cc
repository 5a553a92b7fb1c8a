// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_queue.h"
#include "blocks/timed_source.h"
#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::pnc
{

class timed_source_impl : public timed_source
{
public:
    timed_source_impl()
        : gr::block("pnc_timed_source", io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex)))
    {
        message_port_register_in(pmt::mp("wake"));
        set_msg_handler(pmt::mp("wake"), [](const pmt::pmt_t&) {});
        set_min_output_buffer(0, 1 << 16); // A whole burst then reaches the radio in one piece.
    }

    bool send(samples burst, pmt::pmt_t time) override
    {
        std::lock_guard lock(d_mutex);
        if (d_bursts.size() >= max_waiting)
            return false;
        d_bursts.push(std::move(burst), std::move(time));
        return true;
    }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        std::lock_guard lock(d_mutex);
        return d_bursts.pop(*this, outputs, room);
    }

private:
    static constexpr size_t max_waiting = 256;

    std::mutex d_mutex;
    burst_queue d_bursts;
};

timed_source::sptr timed_source::make() { return gnuradio::make_block_sptr<timed_source_impl>(); }

} // namespace gr::pnc
