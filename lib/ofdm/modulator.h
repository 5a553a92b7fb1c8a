// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"

#include <gnuradio/fft/fft.h>

namespace gr::pnc
{

//! Turns rows of used carriers into samples, with the whitening and the prefix.
class modulator
{
public:
    explicit modulator(layout::sptr shape);

    samples modulate(const grid& cells, role sender);

private:
    layout::sptr d_shape;
    fft::fft_complex_rev d_ifft;
};

} // namespace gr::pnc
