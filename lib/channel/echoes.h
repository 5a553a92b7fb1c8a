// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/random.h"
#include "ofdm/layout.h"
#include <gnuradio/pnc/channel_model.h>

namespace gr::pnc
{

constexpr double max_doppler = 1000; //!< Hz

//! The impulse response of a link, with taps one sample apart.
struct PNC_API echoes {
    static constexpr int max_taps = 256, max_lead = 12;

    samples taps{1};
    int lead = 0; //!< taps before the one at zero delay
    //! Each tap's rms amplitude as a node moves about. A line of sight has none.
    std::vector<float> scatter = {};

    //! The full convolution, whose sample `lead` is the input's first without delay.
    samples filter(const samples& in) const;

    //! At a frequency in cycles a sample.
    gr_complex response(double frequency) const;
};

//! A seeded sequence of echoes for A's link and B's.
class PNC_API echo_source
{
public:
    explicit echo_source(uint64_t seed) : d_random(seed, 16), d_place(0.5 + d_random.within(0.5)) {}

    std::array<echoes, 2> draw(const channel_model& model);

private:
    random_stream d_random;
    double d_place; // in a trace, as a fraction of its length
};

} // namespace gr::pnc
