// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/link_estimate.h"
#include "ofdm/polynomials.h"

namespace gr::pnc
{

//! Fits link estimates to known cells.
class link_estimator
{
public:
    explicit link_estimator(layout::sptr shape);

    //! Fits the gains and the base noise, given the turn and the tilt. Every carrier must be
    //! observed.
    void fit_gains(link_estimate& link, const observations& known) const;

    //! Fits the turn and the tilt, given the gains. They must already hold before `settled`.
    void fit_rotation(link_estimate& link, const observations& known, int settled) const;

    /*!
     * Fits how the channel moves and how its phase wanders, wherever that stands out of the noise.
     * Unless the pilots are `scattered`, only a change that all carriers share can be followed.
     */
    void fit_movement(link_estimate& link, const observations& known, bool scattered) const;

private:
    //! What takes a channel's mean delay out, so that few polynomials describe it.
    samples undelay(const samples& gains) const;
    /*!
     * Keeps the polynomials that are worth their noise, if together they gain `evidence` noises,
     * and returns their number. With `weights`, a carrier's error is `error_var` over its weight.
     */
    size_t smooth(samples& gains, const samples& undelay, float error_var, float evidence,
                  const std::vector<double>& weights = {}) const;

    layout::sptr d_shape;
    real_basis d_basis; // over the carriers
};

} // namespace gr::pnc
