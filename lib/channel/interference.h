// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/front_end.h"
#include "channel/white_noise.h"

namespace gr::pnc
{

//! Packets of noise across the whole band, as a Wi-Fi network on the same channel sends them.
struct interference {
    double duty = 0;     //!< the share of the time that they fill, up to a half
    double level_db = 0; //!< relative to one node's signal

    //! Adds what falls on n samples from `time` on. With one seed, all hear the same packets.
    void add(uint64_t seed, double rate, double time, white_noise content, gr_complex* out,
             size_t n) const
    {
        // A stretch of 2 ms holds at most one packet, of 0.2 to 1.8 ms.
        const double stretch = 2e-3 * rate;
        for (int64_t index = time / stretch; duty > 0 && index * stretch < time + n; index++) {
            random_stream draw(seed, 1000 + index);
            if (draw.within(0.5) + 0.5 >= 2 * duty)
                continue;
            const double length = (0.5 + draw.within(0.4)) * stretch;
            const double start =
                index * stretch + (0.5 + draw.within(0.5)) * (stretch - length) - time;
            const int64_t first = std::max(0.0, start);
            const int64_t last = std::ceil(std::min<double>(n, start + length));
            if (first < last)
                content.add(std::llround(time) + first, amplitude_of(level_db), out + first,
                            last - first);
        }
    }
};

//! A steady carrier.
struct tone {
    double level_db = -INFINITY; //!< relative to one node's signal
    double frequency = 0;        //!< cycles a sample

    //! Adds n samples from `time` on, which are `step` apart.
    void add(double time, double step, gr_complex* out, size_t n) const
    {
        if (level_db == -INFINITY)
            return;
        std::vector<gr_complex> wave(n, amplitude_of(level_db));
        rotate(wave.data(), n, std::polar(1.0, 2 * M_PI * std::fmod(frequency * time, 1)),
               frequency * step);
        std::transform(wave.begin(), wave.end(), out, out, std::plus());
    }
};

} // namespace gr::pnc
