// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/moving_echoes.h"

#include <algorithm>

namespace gr::pnc
{
namespace
{

constexpr int rays_per_tap = 32;
constexpr double knot_angle = 0.05; // A chord across so many radians is right to -70 dB.

} // namespace

moving_echoes::moving_echoes(echoes start, double doppler, uint64_t seed)
    : d_start(std::move(start)), d_fastest(2 * M_PI * doppler)
{
    random_stream random(seed, 21);
    for (size_t tap = 0; tap < d_start.taps.size() && doppler > 0; tap++) {
        const double bearing = 0.5 + random.within(0.5);
        gr_complexd missing = d_start.taps[tap];
        if (d_start.scatter.empty()) {
            d_rays.push_back({tap, d_fastest * std::cos(M_PI * bearing), missing});
            continue;
        }
        for (int k = 0; k < rays_per_tap; k++) {
            const gr_complexd gain =
                random.normal() * (d_start.scatter[tap] / std::sqrt(float(rays_per_tap)));
            d_rays.push_back(
                {tap, d_fastest * std::cos(M_PI * (k + bearing) / rays_per_tap), gain});
            missing -= gain;
        }
        // Equal shares of the difference leave Gaussian rays distributed as they are given their
        // sum.
        for (auto each = d_rays.end() - rays_per_tap; each != d_rays.end(); ++each)
            each->gain += missing / double(rays_per_tap);
    }
}

std::vector<samples> moving_echoes::course(double time, double step, size_t count) const
{
    std::vector<samples> taps(count, moves() ? samples(d_start.taps.size()) : d_start.taps);
    for (const ray& each : d_rays) {
        gr_complexd gain = each.gain * std::polar(1.0, each.turn * time);
        const gr_complexd turn = std::polar(1.0, each.turn * step);
        for (size_t i = 0; i < count; i++, gain *= turn)
            taps[i][each.tap] += gr_complex(gain);
    }
    return taps;
}

samples moving_echoes::filter(const samples& in, double time) const
{
    if (!moves())
        return d_start.filter(in);
    const size_t stride = std::clamp(knot_angle / d_fastest, 1.0, 4096.0);
    const auto knots = course(time, stride, in.size() / stride + 2);
    samples out(in.size() + d_start.taps.size() - 1);
    for (size_t first = 0, knot = 0; first < in.size(); first += stride, knot++) {
        const int count = std::min(stride, in.size() - first);
        for (size_t n = 0; n < d_start.taps.size(); n++) {
            const gr_complex tap = knots[knot][n];
            const gr_complex slope = (knots[knot + 1][n] - tap) / float(stride);
            for (int i = 0; i < count; i++)
                out[first + n + i] += (tap + float(i) * slope) * in[first + i];
        }
    }
    return out;
}

} // namespace gr::pnc
