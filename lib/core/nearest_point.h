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
    float level; //!< the points are held divided by this, and their half powers too
    float reach; //!< no point as held, nor any term that was added up to make it, is larger
    float re[256];
    float im[256];
    float half_power[256];
};

/*!
 * Writes orbit * fold + turn for each sample: its nearest point is that orbit's, turned
 * anticlockwise `turn` times.
 *
 * Single precision cannot settle near ties. Their positions go to `unsure`, with those of NaN and
 * infinite samples, and their number is returned. Their indices are in range, but may be wrong.
 * Both arrays need room for n rounded up to a multiple of 64.
 */
size_t find_nearest(const orbit_set& set, const gr_complex* samples, size_t n, int32_t* nearest,
                    int32_t* unsure);

//! A point set in double precision.
struct exact_set {
    static constexpr int step = 8; //!< the search reads up to a multiple of this
    int count;
    double re[256];
    double im[256];
};

//! The index of the nearest point by squared distances, and the lowest of several.
int find_nearest(const exact_set& set, gr_complexd sample);

} // namespace gr::pnc
