// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/noise_map.h"
#include "ofdm/sample_window.h"

#include <gnuradio/fft/fft.h>

namespace gr::pnc
{

//! How to cut a burst into symbols.
struct alignment {
    int64_t window = 0; //!< the first sample of the first symbol's FFT
    double cfo = 0;     //!< cycles a sample, taken out with zero phase at `window`
    gr_complex dc = 0;
    float scale = 1;
};

//! Turns samples into rows of used carriers, without the whitening.
class demodulator
{
public:
    //! measure_level() also looks at the samples of about so many symbols before a burst.
    static constexpr int quiet_symbols = 2;

    demodulator(layout::sptr shape, bool broadcast);

    //! Sets the DC offset from the first `symbols` symbols, and the scale too if it is zero.
    void measure_level(const sample_window& stream, alignment& where, int symbols) const;

    //! Adds the whole number of carrier spacings that makes the training fit best.
    void resolve_cfo(const sample_window& stream, alignment& where);

    //! Also sets `gauges` to what the null carriers and the prefixes show of the noise.
    grid read(const sample_window& stream, const alignment& where, int symbols,
              noise_gauges& gauges);

private:
    noise_gauge prefix_gauge(const sample_window& stream, const alignment& where,
                             int symbols) const;
    void prepare(const alignment& where);
    const gr_complex* transform(const sample_window& stream, const alignment& where, int symbol);

    layout::sptr d_shape;
    const bool d_broadcast;
    fft::fft_complex_fwd d_fft;
    samples d_derotation;
};

} // namespace gr::pnc
