// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::pnc
{

//! Adds the full convolution, of n + taps.size() - 1 samples, to `out`.
void add_convolution(const gr_complex* in, size_t n, const std::vector<gr_complex>& taps,
                     gr_complex* out);

//! Multiplies sample i by gain e^(j 2 pi frequency i), with no error that grows.
void rotate(gr_complex* signal, size_t n, gr_complexd gain, double frequency);

//! Adds `dc`, holds I and Q within the limit, and multiplies by `level`.
void offset_and_clip(gr_complex* signal, size_t n, gr_complex dc, float limit, float level);

} // namespace gr::pnc
