// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "block_class.h"
#include <gnuradio/pnc/decoder_cb.h>
#include <gnuradio/pnc/error_counter_bf.h>
#include <gnuradio/pnc/fading_channel.h>
#include <gnuradio/pnc/mapper_bc.h>
#include <gnuradio/pnc/relay_cc.h>

namespace gr::pnc::bindings
{
namespace
{

template <typename Channel>
auto channel_class(py::module& m, const char* name, const char* doc)
{
    return block_class<Channel>(m, name, doc)
        .def("set_fading", &Channel::set_fading, "fading"_a, without_gil())
        .def("set_fade_state", &Channel::set_fade_state, "fade_state"_a, without_gil())
        .def("set_snr_db", &Channel::set_snr_db, "snr_db"_a, without_gil())
        .def("set_block_length", &Channel::set_block_length, "block_length"_a, without_gil());
}

} // namespace

void bind_symbol_blocks(py::module& m)
{
    block_class<mapper_bc>(m, "mapper_bc", "Symbol numbers to points.")
        .def(py::init([](const py::object& book) { return mapper_bc::make(to_codebook(book)); }),
             "book"_a);

    block_class<relay_cc>(m, "relay_cc", "Superposed samples to broadcast points.")
        .def(py::init([](const py::object& book) { return relay_cc::make(to_codebook(book)); }),
             "book"_a);

    block_class<decoder_cb>(m, "decoder_cb",
                            "Received samples and own symbols to the partner's symbols.")
        .def(py::init([](const py::object& book, const std::string& node) {
                 return decoder_cb::make(to_codebook(book), node);
             }),
             "book"_a, "node"_a);

    channel_class<ma_channel_cc>(m, "ma_channel_cc", "h_a x_a + h_b x_b + noise, tagged pnc_csi.")
        .def(py::init(&ma_channel_cc::make), "fading"_a, "snr_db"_a, "block_length"_a = 1024,
             "seed"_a = 0);

    channel_class<bc_channel_cc>(m, "bc_channel_cc", "h x + noise, tagged pnc_csi.")
        .def(py::init(&bc_channel_cc::make), "fading"_a, "node"_a, "snr_db"_a,
             "block_length"_a = 1024, "seed"_a = 0);

    block_class<error_counter_bf>(m, "error_counter_bf", "Counts where two symbol streams differ.")
        .def(py::init(&error_counter_bf::make), "window"_a = 100000)
        .def("symbols", &error_counter_bf::symbols, without_gil())
        .def("errors", &error_counter_bf::errors, without_gil())
        .def("rate", &error_counter_bf::rate, without_gil())
        .def("set_window", &error_counter_bf::set_window, "window"_a, without_gil())
        .def("reset", &error_counter_bf::reset, without_gil());
}

} // namespace gr::pnc::bindings
