// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"
#include "ofdm/noise_map.h"

namespace gr::pnc
{

inline gr_complex phasor(double angle) { return std::polar(1.0f, float(angle)); }

//! One sender's channel through a burst.
struct link_estimate {
    samples gains; //!< on each used carrier, at the symbol `origin`
    double origin = 0;
    double turn = 0; //!< radians a symbol, from the carrier offset
    double tilt = 0; //!< radians a symbol for each carrier's step in frequency, from the clock
    std::vector<float> wander; //!< for each symbol, the phase noise; empty if none shows
    //! If the channel moves, drifts[j][carrier] times courses[j][symbol] add to the gains.
    std::vector<samples> drifts;
    std::vector<std::vector<float>> courses;
    int unknowns = 0; //!< the complex values that were fitted to give the gains
    noise_map noise;

    double phase(double symbol, int frequency) const
    {
        return (turn + tilt * frequency) * (symbol - origin);
    }

    //! The channel on a cell, without the phase() and the wander.
    gr_complex shape_at(int symbol, int index) const
    {
        gr_complex sum = gains[index];
        for (size_t j = 0; j < drifts.size(); j++)
            sum += courses[j][std::min<size_t>(symbol, courses[j].size() - 1)] * drifts[j][index];
        return sum;
    }

    gr_complex at(const layout& shape, int symbol, int index) const;

    float mean_power() const;
};

//! Gives a link's channel on the data cells of a span, one symbol after another.
class link_walker
{
public:
    //! The sender turns each symbol's data by `spin` radians more than the one before.
    link_walker(const layout& shape, const link_estimate& link, symbol_span span, double spin = 0);

    void next(gr_complex* out);

private:
    const layout& d_shape;
    const link_estimate& d_link;
    const symbol_span d_span;
    int d_symbol;
    samples d_rotation, d_step, d_row;
};

//! A cell whose content is known.
struct observation {
    int symbol;
    int index;
    gr_complex matched; //!< what was received, times the conjugate of what was sent
    float weight;       //!< the power that was sent
    float trust = 1;    //!< weigh() has multiplied both by this
};

using observations = std::vector<observation>; // in order of their symbols

//! Makes each cell count as much as its noise allows, where one at the map's base counts 1.
observations weigh(observations known, const noise_map& noise);

//! The cells of `heard` in a span on which `sender` puts training or pilots.
observations observe_pilots(const layout& shape, role sender, const grid& heard, symbol_span span);

//! Cuts values down to a few times their mean power, so that a tone cannot outvote the band.
void limit_peaks(samples& values);

//! The mean delay of a channel in samples, from the slope of its phase.
double mean_delay(const layout& shape, const samples& gains);

} // namespace gr::pnc
