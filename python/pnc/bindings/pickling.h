// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

namespace gr::pnc::bindings
{

/*!
 * \brief Lets Python pickle and copy a class, with the attributes that a Python subclass adds.
 *
 * \param save gives a std::tuple of the object's state
 * \param restore makes the object again from the members of that tuple
 */
template <typename Class, typename Save, typename Restore>
void make_picklable(Class& bound, Save save, Restore restore)
{
    using value = typename Class::type;
    using state = std::invoke_result_t<Save, const value&>;
    bound.def(py::pickle(
        [save](const py::object& self) {
            return py::make_tuple(save(self.cast<const value&>()),
                                  py::getattr(self, "__dict__", py::dict()));
        },
        [restore](const py::tuple& saved) {
            return std::pair(std::apply(restore, saved[0].cast<state>()),
                             saved[1].cast<py::dict>());
        }));
    // Without this, pickle's protocols 0 and 1 abort the interpreter.
    bound.def("__reduce__", [](const py::object& self) {
        return py::make_tuple(py::module::import("copyreg").attr("__newobj__"),
                              py::make_tuple(py::type::of(self)), self.attr("__getstate__")());
    });
}

//! Python has no const, so it holds what C++ shares as immutable through a plain pointer.
template <typename T>
std::shared_ptr<T> for_python(const std::shared_ptr<const T>& shared)
{
    return std::const_pointer_cast<T>(shared);
}

} // namespace gr::pnc::bindings
