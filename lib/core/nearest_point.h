// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <cstdint>

namespace gr::pnc
{

/*!
 * A point set that is unchanged by a turn of 1/fold of a circle, held as one point p per orbit.
 * The nearest point to y maximises Re(y conj p) - |p|^2 / 2, and turning p by a quarter or a half
 * only swaps or negates the parts of y conj p, so one product serves a whole orbit.
 */
struct orbit_set {
    int fold; //!< 1, 2 or 4
    int count;
    float re[256];
    float im[256];
    float half_power[256];
};

/*!
 * Writes orbit * fold + turn for each sample: its nearest point is that orbit's, turned
 * anticlockwise `turn` times. Returns false if a sample is NaN or infinite; its index is then
 * arbitrary but in range. `nearest` needs room for n rounded up to a multiple of 64.
 */
bool find_nearest(const orbit_set& set, const gr_complex* samples, size_t n, int32_t* nearest);

} // namespace gr::pnc
