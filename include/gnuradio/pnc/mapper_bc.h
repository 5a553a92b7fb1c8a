// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>
#include <gnuradio/pnc/fault_counter.h>
#include <gnuradio/sync_block.h>

namespace gr::pnc
{

//! Symbol numbers to points. A number out of range gives zero. pnc_points tags name the set.
class PNC_API mapper_bc : virtual public gr::sync_block, public fault_counter
{
public:
    using sptr = std::shared_ptr<mapper_bc>;
    static sptr make(codebook::sptr book);
};

} // namespace gr::pnc
