// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/pnc/api.h>

#include <array>
#include <vector>

namespace gr::pnc
{

//! How one radio's samples appear in another's stream: out[i] = gain e^(j 2 pi cfo i) in(at + step
//! i).
struct PNC_API resampling {
    //! The interpolator reaches this many samples to either side.
    static constexpr int reach = 12;

    double at = 0;
    double step = 1;
    double cfo = 0; //!< cycles for each output sample
    gr_complexd gain = 1;

    //! Adds n samples to `out`. The input is zero outside its `size` samples.
    void add(const gr_complex* in, size_t size, gr_complex* out, size_t n) const;
};

//! out[i] is the sum of taps[k] in[i + k]. `in` has n + 24 samples.
PNC_API void filter(const gr_complex* in, const std::array<float, 2 * resampling::reach>& taps,
                    gr_complex* out, size_t n);

} // namespace gr::pnc
