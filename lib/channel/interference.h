// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/front_end.h"

namespace gr::pnc
{

//! Packets of noise across the whole band, as a Wi-Fi network on the same channel sends them.
struct interference {
    double duty = 0;     //!< the share of the time that they fill, up to a half
    double level_db = 0; //!< relative to one node's signal

    //! Adds what falls on n samples from `time` on. With one seed, all hear the same packets.
    void add(uint64_t seed, double rate, double time, random_stream& noise, gr_complex* out,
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
            const float amplitude = amplitude_of(level_db);
            for (int64_t i = std::max(0.0, start); i < std::min<double>(n, start + length); i++)
                out[i] += amplitude * noise.normal();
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
        const gr_complexd turn = std::polar(1.0, 2 * M_PI * frequency * step);
        gr_complexd value =
            std::polar<double>(amplitude_of(level_db), 2 * M_PI * std::fmod(frequency * time, 1));
        for (size_t i = 0; i < n; i++, value *= turn)
            out[i] += gr_complex(value);
    }
};

} // namespace gr::pnc
