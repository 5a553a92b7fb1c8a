// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/pnc/api.h>

#include <cstdint>

namespace gr::pnc
{

/*!
 * An endless record of complex Gaussian noise, with true tails to 6.6 sigma.
 *
 * Each sample is a function of the seed and its position, so it does not matter how reads are cut.
 * SIMD targets differ only in rounding.
 */
struct PNC_API white_noise {
    uint64_t seed;

    //! Adds n samples from `position` on.
    void add(uint64_t position, float rms, gr_complex* out, size_t n) const;
};

} // namespace gr::pnc
