// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/link_estimate.h"

namespace gr::pnc
{

//! The hits that gauges show, before anything is known of the channel.
noise_map find_hits(const noise_gauges& gauges);

/*!
 * Adds to a map whatever power lifts a carrier far above the others. Echoes do that too, so this
 * is a second guess, for a header that cannot be read without it.
 */
noise_map with_tones(noise_map map, const grid& heard);

//! Maps a burst's noise from what the senders' estimates leave of their known cells.
class noise_estimator
{
public:
    //! Channel and noise are fitted in turn, for as long as the map differs(), or this often.
    static constexpr int most_passes = 3;

    //! The hits of `prior` stand, and so does its shape over the carriers unless cells refute it.
    noise_estimator(const layout& shape, int symbols, noise_map prior = {});

    //! Takes one sender's cells. Its link must last until finish().
    void add(link_estimate& link, const observations& known);

    //! Gives each link the map, with a base of its own. Returns it with the base of all.
    noise_map finish(noise_gauges gauges = {});

private:
    struct residual {
        int symbol, index, sender;
        float power; // over the prior's level of its carrier
    };

    std::vector<float> loud_carriers(const noise_map& hits) const;
    noise_gauge gauge(const std::vector<float>& loudness) const;

    const layout& d_shape;
    const int d_symbols;
    const noise_map d_prior;
    std::vector<link_estimate*> d_links;
    std::vector<residual> d_residuals;
};

//! Whether estimates that were weighted by `used` are worth fitting again with `found`.
bool differs(const noise_map& used, const noise_map& found);

//! The share of the capacity of `symbols` symbols that hits took from a link.
double hit_share(const link_estimate& link, int symbols);

} // namespace gr::pnc
