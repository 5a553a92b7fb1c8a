// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <array>
#include <cstdint>

namespace gr::pnc
{

//! What is known of a tone at one time. Frequencies are in radians a sample.
struct tone_estimate {
    double time, frequency;
    gr_complexd amplitude;
    double amplitude_variance, frequency_variance;
};

/*!
 * Follows one tone with a Kalman filter on its complex amplitude and its frequency, a block of
 * samples at a time. A block counts for less the more else it holds, so silence counts most.
 * For a tone close to DC the filter also holds the DC offset, as the two look alike in one block.
 */
class tone_tracker
{
public:
    //! Short enough to fit in the silence before a burst.
    static constexpr int block_len = 64;
    using block = std::array<gr_complex, block_len>;

    explicit tone_tracker(const tone_estimate& first);

    //! Adds the tone to what is expected of the block that begins at `start`.
    void predict(int64_t start, block& expected);
    //! Learns from what the prediction left of that block, and takes a large correction out of it.
    void update(block& residual, double residual_power);
    //! Makes it follow faster, for a tone that has proved less steady than it seemed.
    void loosen();

    double frequency() const { return d_frequency; }
    double power() const { return std::norm(d_amplitude); }
    bool is_gone() const;

private:
    void advance(double time);
    void tabulate();
    double doubt() const;
    void correct(gr_complexd error, double error_variance);
    void adapt(gr_complexd innovation);

    double d_time, d_frequency;
    gr_complexd d_amplitude; //!< in the middle of the block
    double d_usual_power;
    bool d_has_offset;
    gr_complexd d_offset = 0;
    //! The errors of the amplitude, of its slope (the change in a sample) and of the offset.
    double d_variance, d_slope_variance, d_offset_variance;
    gr_complexd d_amplitude_by_slope = 0, d_amplitude_by_offset = 0, d_slope_by_offset = 0;
    double d_wander; //!< the variance that the phase gains in a sample

    gr_complexd d_bias = 0, d_last_innovation = 0;
    double d_spread = 1; //!< of the innovations, over what white noise would give
    int d_faint_blocks = 0;

    double d_tabulated; //!< the frequency of the two below
    block d_carrier;
    gr_complexd d_block_turn;
};

} // namespace gr::pnc
