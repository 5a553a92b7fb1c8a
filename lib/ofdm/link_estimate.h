// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"

namespace gr::pnc
{

//! One sender's channel through a burst.
struct link_estimate {
    samples gains; //!< on each used carrier, at the symbol `origin`
    double origin = 0;
    double turn = 0; //!< radians a symbol, from the carrier offset
    double tilt = 0; //!< radians a symbol for each carrier's step in frequency, from the clock
    std::vector<float> wander; //!< for each symbol, the phase noise; empty if none shows
    float noise_var = 1;

    double phase(double symbol, int frequency) const
    {
        return (turn + tilt * frequency) * (symbol - origin);
    }

    //! The channel on the data carriers of a symbol.
    void data_row(const layout& shape, int symbol, gr_complex* out) const;

    float mean_power() const;
};

//! A cell whose content is known.
struct observation {
    int symbol;
    int index;
    gr_complex matched; //!< what was received, times the conjugate of what was sent
    float weight;       //!< the power that was sent
};

using observations = std::vector<observation>; // in order of their symbols

//! The cells of `heard` in a span on which `sender` puts training or pilots.
observations observe_pilots(const layout& shape, role sender, const grid& heard, symbol_span span);

//! The mean delay of a channel in samples, from the slope of its phase.
double mean_delay(const layout& shape, const samples& gains);

//! Fits link estimates to known cells.
class link_estimator
{
public:
    explicit link_estimator(layout::sptr shape);

    //! Fits the gains and the noise, given the turn and the tilt. Every carrier must be observed.
    void fit_gains(link_estimate& link, const observations& known) const;

    //! Fits the turn and the tilt, given the gains. They must already hold before `settled`.
    void fit_rotation(link_estimate& link, const observations& known, int settled) const;

    //! Follows what phase is left, if it stands out of the noise.
    void fit_wander(link_estimate& link, const observations& known) const;

private:
    void smooth(samples& gains, float error_var) const;

    layout::sptr d_shape;
    std::vector<std::vector<float>> d_basis; // orthonormal polynomials over the carriers
};

} // namespace gr::pnc
