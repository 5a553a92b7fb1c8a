// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/sample_window.h"

#include <deque>

namespace gr::pnc
{

/*!
 * Finds preambles by their shape alone, whatever the channel, the level and the senders.
 *
 * The first symbol repeats after half an FFT, and the second repeats with its sign turned. The
 * difference of the two correlations peaks at a burst's start, and a tone or a DC offset cancels.
 */
class preamble_finder
{
public:
    struct sighting {
        int64_t start;
        double cfo;       //!< cycles a sample; ambiguous by two carrier spacings
        bool is_preamble; //!< otherwise only the power rose
    };

    explicit preamble_finder(const layout& shape);

    void restart(int64_t position);

    //! Looks at the new samples, and adds to `sightings`.
    void scan(const sample_window& stream);

    //! No later sighting starts before this.
    int64_t horizon() const { return d_next - 4 * d_symbol_len; }

    std::deque<sighting> sightings;

private:
    struct running_sums {
        gr_complexd lagged, plain;
        double energy;
    };

    void judge(const running_sums* sums);

    const int d_symbol_len, d_lag, d_stride;
    const float d_threshold;
    std::vector<running_sums> d_sums;
    int64_t d_next = 0, d_quiet_until = 0;
    double d_peak = 0; // of the sighting in progress; zero if there is none
    sighting d_best{};
};

} // namespace gr::pnc
