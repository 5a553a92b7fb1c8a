// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/echoes.h"
#include <gnuradio/pnc/fading.h>

namespace gr::pnc
{

//! The echoes that stand for one snapshot of a trace.
struct PNC_API trace_fit {
    trace_fit(const trace& source, size_t snapshot);

    std::vector<double> frequencies; //!< of the subcarriers in use, in cycles a sample
    std::array<samples, 2> gains;    //!< on those, without the delay that both links share
    std::array<echoes, 2> links;
};

} // namespace gr::pnc
