// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/moving_echoes.h"
#include "channel/kernels.h"
#include "ofdm/resampler.h"

#include <algorithm>

namespace gr::pnc
{
namespace
{

constexpr int rays_per_path = 32;
constexpr double knot_angle = 0.05; // A chord across so many radians is right to -70 dB.

} // namespace

moving_echoes::moving_echoes(const link_paths& start, double doppler, uint64_t seed)
    : d_start{{}, start.lead}, d_fastest(2 * M_PI * doppler)
{
    samples gains;
    for (const echo_path& path : start.paths) {
        gains.push_back(path.gain);
        const pulse& shape = d_pulses.emplace_back(pulse_at(path.place));
        d_start.taps.resize(std::max(d_start.taps.size(), shape.first + shape.weights.size()));
    }
    d_start.taps = taps_of(gains);

    random_stream random(seed, 21);
    for (size_t n = 0; n < start.paths.size() && doppler > 0; n++) {
        const echo_path& path = start.paths[n];
        const double bearing = 0.5 + random.within(0.5);
        gr_complexd missing = path.gain;
        if (path.kind != echo_path::scattered) {
            const double share = path.kind == echo_path::oblique ? 0.7 : std::cos(M_PI * bearing);
            d_rays.push_back({n, d_fastest * share, missing});
            continue;
        }
        for (int k = 0; k < rays_per_path; k++) {
            const gr_complexd gain = random.normal() * (path.rms / std::sqrt(float(rays_per_path)));
            d_rays.push_back({n, d_fastest * std::cos(M_PI * (k + bearing) / rays_per_path), gain});
            missing -= gain;
        }
        // Equal shares of the difference leave Gaussian rays distributed as they are given their
        // sum.
        for (auto each = d_rays.end() - rays_per_path; each != d_rays.end(); ++each)
            each->gain += missing / double(rays_per_path);
    }
}

//! A path between two taps is the interpolator's answer to an impulse.
moving_echoes::pulse moving_echoes::pulse_at(float place)
{
    const size_t whole = place;
    if (place == whole)
        return {whole, {1}};
    pulse shape{whole - (resampling::reach - 1), {}};
    const gr_complex impulse = 1;
    samples answer(2 * resampling::reach);
    resampling{double(shape.first) - place}.add(&impulse, 1, answer.data(), answer.size());
    for (gr_complex weight : answer)
        shape.weights.push_back(weight.real());
    return shape;
}

samples moving_echoes::taps_of(const samples& gains) const
{
    samples taps(d_start.taps.size());
    for (size_t n = 0; n < gains.size(); n++)
        for (size_t k = 0; k < d_pulses[n].weights.size(); k++)
            taps[d_pulses[n].first + k] += gains[n] * d_pulses[n].weights[k];
    return taps;
}

std::vector<samples> moving_echoes::course(double time, double step, size_t count) const
{
    if (!moves())
        return std::vector(count, d_start.taps);
    std::vector<samples> gains(count, samples(d_pulses.size()));
    for (const ray& each : d_rays) {
        gr_complexd gain = each.gain * std::polar(1.0, each.turn * time);
        const gr_complexd turn = std::polar(1.0, each.turn * step);
        for (size_t i = 0; i < count; i++, gain *= turn)
            gains[i][each.path] += gr_complex(gain);
    }
    for (samples& now : gains)
        now = taps_of(now);
    return gains;
}

samples moving_echoes::filter(const samples& in, double time) const
{
    if (!moves())
        return d_start.filter(in);
    const size_t stride = std::clamp(knot_angle / d_fastest, 1.0, 4096.0);
    const auto knots = course(time, stride, in.size() / stride + 2);
    samples out(in.size() + d_start.taps.size() - 1);
    samples slopes(d_start.taps.size()), ramped(stride);
    for (size_t first = 0, knot = 0; first < in.size(); first += stride, knot++) {
        const int count = std::min(stride, in.size() - first);
        for (size_t n = 0; n < slopes.size(); n++)
            slopes[n] = (knots[knot + 1][n] - knots[knot][n]) / float(stride);
        for (int i = 0; i < count; i++)
            ramped[i] = float(i) * in[first + i];
        add_convolution(&in[first], count, knots[knot], &out[first]);
        add_convolution(ramped.data(), count, slopes, &out[first]);
    }
    return out;
}

} // namespace gr::pnc
