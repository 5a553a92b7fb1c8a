// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/waveform.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;

namespace gr::pnc::bindings
{

template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

using without_gil = py::call_guard<py::gil_scoped_release>;

template <typename T>
std::vector<T> to_vector(const array<T>& values)
{
    return {values.data(), values.data() + values.size()};
}

template <typename T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(values.size(), values.data());
}

//! A codebook, or the one that a built-in name or a file stands for.
inline codebook::sptr to_codebook(const py::object& book)
{
    if (py::isinstance<codebook>(book))
        return book.cast<std::shared_ptr<codebook>>();
    return py::module::import("gnuradio.pnc")
        .attr("load_codebook")(book)
        .cast<std::shared_ptr<codebook>>();
}

//! A waveform, or the default one for whatever to_codebook() takes.
inline waveform to_waveform(const py::object& settings)
{
    return py::isinstance<waveform>(settings) ? settings.cast<waveform>()
                                              : waveform(to_codebook(settings));
}

void bind_core(py::module& m);
void bind_coding(py::module& m);
void bind_frame(py::module& m);
void bind_air(py::module& m);
void bind_node_blocks(py::module& m);
void bind_soapy(py::module& m);
void bind_burst_blocks(py::module& m);
void bind_symbol_blocks(py::module& m);

} // namespace gr::pnc::bindings
