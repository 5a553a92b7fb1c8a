// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/profiles.h"

namespace gr::pnc
{

/*!
 * A link's paths as taps, and how they change when one end moves. Times are in samples.
 *
 * Each scattered path is a sum of rays from all around (Clarke's model): a Gaussian process with
 * the autocorrelation J0(2 pi doppler t). A line of sight is one ray, which only turns.
 */
class PNC_API moving_echoes
{
public:
    moving_echoes() = default;
    //! They pass through `start` at time zero. The largest shift is in cycles a sample.
    moving_echoes(const link_paths& start, double doppler, uint64_t seed);

    const echoes& start() const { return d_start; }
    bool moves() const { return !d_rays.empty(); }

    //! The taps at `count` times, `step` apart.
    std::vector<samples> course(double time, double step, size_t count) const;

    //! As echoes::filter(), for an input that starts at `time`.
    samples filter(const samples& in, double time) const;

private:
    struct ray {
        size_t path;
        double turn; //!< radians a sample
        gr_complexd gain;
    };

    //! The taps that one path of unit gain gives.
    struct pulse {
        size_t first;
        std::vector<float> weights;
    };

    static pulse pulse_at(float place);
    samples taps_of(const samples& gains) const;

    std::vector<pulse> d_pulses;
    echoes d_start;
    double d_fastest = 0; // radians a sample
    std::vector<ray> d_rays;
};

} // namespace gr::pnc
