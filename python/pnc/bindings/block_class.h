// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"
#include <gnuradio/pnc/fault_counter.h>
#include <gnuradio/sync_block.h>

#include <type_traits>

namespace gr::pnc::bindings
{

//! Registers a block, with faults() if it counts them.
template <typename Block, typename Base = gr::sync_block>
auto block_class(py::module& m, const char* name, const char* doc)
{
    py::class_<Block, Base, gr::basic_block, std::shared_ptr<Block>> block(m, name, doc);
    if constexpr (std::is_base_of_v<fault_counter, Block>)
        block.def(
            "faults", [](const Block& self) { return self.faults(); },
            "The count of each kind of bad input so far.");
    return block;
}

} // namespace gr::pnc::bindings
