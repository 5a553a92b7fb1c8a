// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tone_tracker.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::pnc
{
namespace
{

constexpr double block_middle = (tone_tracker::block_len - 1) / 2.0;
// From a crystal's spur to a line that is 1e-4 of the sample rate wide.
constexpr double least_wander = 1e-14, first_wander = 1e-8, most_wander = 1e-3;
// Above this range a block tells a tone from an offset. Below it the two move as one.
bool is_close_to_dc(double frequency)
{
    const double cycles = std::abs(frequency) / (2 * M_PI);
    return 3e-5 < cycles && cycles < 1e-3;
}

void add_scaled(const tone_tracker::block& in, gr_complex gain, tone_tracker::block& sum)
{
    for (int i = 0; i < tone_tracker::block_len; i++)
        sum[i] += gain * in[i];
}

} // namespace

tone_tracker::tone_tracker(const tone_estimate& first)
    : d_time(first.time), d_frequency(first.frequency), d_amplitude(first.amplitude),
      d_usual_power(power()), d_has_offset(is_close_to_dc(d_frequency)),
      d_variance(first.amplitude_variance), d_slope_variance(first.frequency_variance * power()),
      d_offset_variance(d_has_offset ? 0.1 * power() : 0), d_wander(first_wander)
{
    d_variance += d_offset_variance;
    d_amplitude_by_offset = -d_offset_variance;
    tabulate();
}

void tone_tracker::tabulate()
{
    const gr_complexd step = std::polar(1.0, d_frequency);
    gr_complexd phasor = std::polar(1.0, -d_frequency * block_middle);
    for (gr_complex& sample : d_carrier) {
        sample = phasor;
        phasor *= step;
    }
    d_block_turn = std::polar(1.0, d_frequency * block_len);
    d_tabulated = d_frequency;
}

void tone_tracker::advance(double time)
{
    const double span = time - d_time;
    // Within this, the table is wrong by less than -70 dB.
    if (std::abs(d_frequency - d_tabulated) > 1e-5)
        tabulate();
    const double rest = (d_frequency - d_tabulated) * span;
    const gr_complexd turn = span == block_len
                                 ? d_block_turn * gr_complexd(1 - rest * rest / 2, rest)
                                 : std::polar(1.0, d_frequency * span);
    d_amplitude *= turn;
    d_time = time;

    // The frequency is taken to drift enough to outweigh the phase's wander after 5000 samples.
    const double wander = d_wander * d_usual_power * std::abs(span), drift = 1e-7 * wander;
    const double growth = 2 * d_amplitude_by_slope.real() + span * (d_slope_variance + drift / 3);
    d_variance += span * growth + wander;
    d_amplitude_by_slope += span * (d_slope_variance + drift / 2);
    d_amplitude_by_offset = turn * (d_amplitude_by_offset + span * d_slope_by_offset);
    d_slope_by_offset *= turn;
    if (d_has_offset)
        d_offset_variance += 1e-13 * d_usual_power * std::abs(span); // as a radio warms up
    d_slope_variance += drift;
}

void tone_tracker::predict(int64_t start, block& expected)
{
    advance(start + block_middle);
    add_scaled(d_carrier, gr_complex(d_amplitude), expected);
    if (d_has_offset)
        for (gr_complex& sample : expected)
            sample += gr_complex(d_offset);
}

void tone_tracker::update(block& residual, double residual_power)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, residual.data(), d_carrier.data(), block_len);
    const gr_complexd error = gr_complexd(sum) / double(block_len);
    const double rest = std::max(residual_power - std::norm(error), 1e-7 * d_usual_power);
    const double noise = rest / block_len;

    // No subcarrier stands out this far, so the tone has jumped: a new gain, or lost samples.
    if (std::norm(error) > 30 * (doubt() + noise)) {
        d_variance += std::norm(error);
        loosen();
    }
    const double total = doubt() + noise, gain = doubt() / total;
    const gr_complexd before = d_amplitude;
    correct(error, total);
    // Otherwise a tone nearby would make the same correction again.
    if (gain > 0.05)
        add_scaled(d_carrier, gr_complex(-gain * error), residual);

    const bool is_faint = power() < std::max(0.05 * d_usual_power, 2 * doubt());
    d_faint_blocks = is_faint ? d_faint_blocks + 1 : 0;
    d_usual_power += (power() - d_usual_power) / 1024;
    adapt(error * std::conj(before) / std::sqrt(total * std::norm(before) + 1e-200));
}

//! The variance of the prediction, which is the amplitude plus the offset.
double tone_tracker::doubt() const
{
    return d_variance + 2 * d_amplitude_by_offset.real() + d_offset_variance;
}

void tone_tracker::correct(gr_complexd error, double error_variance)
{
    // Each state's covariance with the error.
    const gr_complexd amplitude = d_variance + d_amplitude_by_offset;
    const gr_complexd slope = std::conj(d_amplitude_by_slope) + d_slope_by_offset;
    const gr_complexd offset = std::conj(d_amplitude_by_offset) + d_offset_variance;
    const double weight = 1 / error_variance;

    // The slope goes into the frequency. After a large step the phase is not linear in the error.
    const gr_complexd relative = weight * error * std::conj(d_amplitude) / (power() + 1e-200);
    const gr_complexd step = amplitude * relative;
    const gr_complexd bend = std::norm(step) < 0.01 ? 1 : std::log(1.0 + step) / step;
    d_frequency += (slope * relative * bend).imag();
    d_amplitude += weight * amplitude * error;
    d_offset += weight * offset * error;

    d_variance -= weight * std::norm(amplitude);
    d_slope_variance -= weight * std::norm(slope);
    d_offset_variance -= weight * std::norm(offset);
    d_amplitude_by_slope -= weight * amplitude * std::conj(slope);
    d_amplitude_by_offset -= weight * amplitude * std::conj(offset);
    d_slope_by_offset -= weight * slope * std::conj(offset);
}

void tone_tracker::adapt(gr_complexd innovation)
{
    // A filter that lags errs to the same side for many blocks. Noise does not.
    constexpr double memory = 32;
    d_bias += (innovation - d_bias) / memory;
    d_spread += (std::norm(innovation - d_last_innovation) / 2 - d_spread) / memory;
    d_last_innovation = innovation;
    // Noise alone passes this about once in 3000 tries.
    if (std::norm(d_bias) > 8 * std::max(d_spread, 0.5) / (2 * memory)) {
        d_variance += doubt();
        d_bias = 0;
        loosen();
    }
    d_wander = std::max(d_wander * 0.998, least_wander);
}

void tone_tracker::loosen() { d_wander = std::min(4 * d_wander, most_wander); }

bool tone_tracker::is_gone() const { return d_faint_blocks > 32 || !std::isfinite(power()); }

} // namespace gr::pnc
