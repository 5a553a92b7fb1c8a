// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/format.h"
#include "ofdm/link_estimate.h"

namespace gr::pnc
{

/*!
 * The map signal for two links over `payload`, as close as is needed or as `budget` bytes allow.
 * B's data turns by `spin` radians for each symbol.
 */
bytes describe_maps(const frame_format& shape, const link_estimate& a, const link_estimate& b,
                    double spin, float noise_var, symbol_span payload, int budget, int version);

} // namespace gr::pnc
