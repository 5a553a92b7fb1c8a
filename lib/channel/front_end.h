// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/kernels.h"
#include "core/checks.h"
#include "core/random.h"

#include <algorithm>
#include <vector>

namespace gr::pnc
{

inline float amplitude_of(double db) { return std::pow(10.0, db / 20); }

//! What a simulated receiver does to signals whose nominal power is 1.
struct front_end {
    double snr_db; //!< for each used subcarrier, of which there are 13 in 16
    gr_complex dc;
    double clip_db;
    float level;

    float noise_rms() const { return std::sqrt(noise_variance(snr_db) * 16 / 13); }

    //! To a signal that has its noise already.
    void apply(gr_complex* signal, size_t n) const
    {
        offset_and_clip(signal, n, dc, amplitude_of(clip_db), level);
    }
};

//! Turns a signal by a random walk from `phase`. The linewidth is in cycles a sample.
inline void add_phase_noise(std::vector<gr_complex>& signal, double linewidth, float& phase,
                            random_stream& random)
{
    const float jitter = std::sqrt(4 * M_PI * linewidth);
    for (gr_complex& x : signal)
        x *= std::polar(1.0f, phase += jitter * random.normal().real());
    phase = std::remainder(phase, float(2 * M_PI));
}

} // namespace gr::pnc
