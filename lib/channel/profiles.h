// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/echoes.h"
#include "core/random.h"
#include <gnuradio/pnc/channel_model.h>

namespace gr::pnc
{

//! One way that a signal takes from the sender to the receiver.
struct echo_path {
    //! What becomes of it as a node moves.
    enum kind_type {
        scattered, //!< It fades.
        direct,    //!< A line of sight from any direction, which only turns.
        oblique,   //!< The same, at 0.7 of the largest Doppler shift, as TR 38.901 has it.
    };

    float place; //!< samples after the first tap. A fraction needs the interpolator's reach before.
    float rms;
    kind_type kind;
    gr_complex gain = rms;
};

struct link_paths {
    std::vector<echo_path> paths;
    int lead = 0; //!< taps before the one at zero delay
};

PNC_API std::vector<std::string> channel_profiles();

//! The model's profile at its sample rate, with unit power and each gain at its rms.
link_paths mean_paths(const channel_model& model);

//! Whether an echo_source draws the same for both.
bool same_echoes(const channel_model& one, const channel_model& other);

//! A seeded sequence of paths for A's link and B's.
class PNC_API echo_source
{
public:
    explicit echo_source(uint64_t seed) : d_random(seed, 16), d_place(0.5 + d_random.within(0.5)) {}

    //! A source whose draws are independent of this one's, and half a trace away from them.
    echo_source apart() const;

    std::array<link_paths, 2> draw(const channel_model& model);

private:
    random_stream d_random;
    double d_place; // in a trace, as a fraction of its length
};

} // namespace gr::pnc
