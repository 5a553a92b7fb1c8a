// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "block_class.h"
#include "blocks/listening_sink.h"

#include <pybind11/functional.h>

namespace gr::pnc::bindings
{
namespace
{

//! Otherwise Python makes a thread state for each call, and maps and unmaps its stack.
void keep_thread_state(bool keep)
{
    thread_local bool kept = false;
    py::gil_scoped_acquire gil;
    if (std::exchange(kept, keep) != keep)
        keep ? gil.inc_ref() : gil.dec_ref();
}

using plain_call = std::function<void()>;

void set_client(listening_sink& block, plain_call on_start, plain_call on_stop, plain_call on_ring,
                decltype(listening_sink::client::on_jump) on_jump,
                decltype(listening_sink::client::on_failure) on_failure)
{
    const auto start = [on_start] {
        keep_thread_state(true);
        on_start();
    };
    const auto stop = [on_stop] {
        on_stop();
        keep_thread_state(false);
    };
    block.set_client({start, stop, on_ring, on_jump, on_failure});
}

} // namespace

void bind_node_blocks(py::module& m)
{
    py::class_<tick_counter>(m, "tick_counter")
        .def(py::init<double>(), "samp_rate"_a)
        .def("split", [](tick_counter& self, std::vector<tag_t> tags, uint64_t first, int count) {
            py::list stretches;
            for (const auto& part : self.split(std::move(tags), first, count))
                stretches.append(py::make_tuple(part.tick, part.rate, part.begin, part.end));
            return stretches;
        });

    block_class<listening_sink>(m, "listening_sink", "Wakes Python when a listener rings.")
        .def(py::init([](const std::string& name, double rate, listener& ear) {
                 return gnuradio::make_block_sptr<listening_sink>(name, rate, ear);
             }),
             py::keep_alive<1, 4>())
        .def("set_client", &set_client)
        .def("add_input", &listening_sink::add_input)
        .def("watch", &listening_sink::watch)
        .def("send", [](listening_sink& self, timed_source& sender, const array<gr_complex>& burst,
                        int64_t tick) { return self.send(sender, to_vector(burst), tick); })
        .def("give_up", &listening_sink::give_up)
        .def_property_readonly("heard_until", &listening_sink::heard_until)
        .def_property_readonly("samples_heard", &listening_sink::samples_heard)
        .def("wait_until_heard", &listening_sink::wait_until_heard, without_gil());
}

} // namespace gr::pnc::bindings
