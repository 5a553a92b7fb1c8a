// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"

namespace gr::pnc
{

constexpr double max_doppler = 1000; //!< Hz

//! The impulse response of a link, with taps one sample apart.
struct PNC_API echoes {
    static constexpr int max_taps = 256, max_lead = 12;

    samples taps{1};
    int lead = 0; //!< taps before the one at zero delay

    //! The full convolution, whose sample `lead` is the input's first without delay.
    samples filter(const samples& in) const;

    //! At a frequency in cycles a sample.
    gr_complex response(double frequency) const;
};

} // namespace gr::pnc
