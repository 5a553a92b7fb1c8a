// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/resampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/resampler.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

//! Filters 32 complex samples with real taps.
void filter_block(const float* in, const float* taps, float* out)
{
    const hn::CappedTag<float, 16> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t i = 0; i < 64; i += 4 * lanes) {
        auto sum0 = hn::Zero(d), sum1 = sum0, sum2 = sum0, sum3 = sum0;
        for (int k = 0; k < 2 * resampling::reach; k++) {
            const auto tap = hn::Set(d, taps[k]);
            const float* from = in + i + 2 * k;
            sum0 = hn::MulAdd(tap, hn::LoadU(d, from), sum0);
            sum1 = hn::MulAdd(tap, hn::LoadU(d, from + lanes), sum1);
            sum2 = hn::MulAdd(tap, hn::LoadU(d, from + 2 * lanes), sum2);
            sum3 = hn::MulAdd(tap, hn::LoadU(d, from + 3 * lanes), sum3);
        }
        hn::StoreU(sum0, d, out + i);
        hn::StoreU(sum1, d, out + i + lanes);
        hn::StoreU(sum2, d, out + i + 2 * lanes);
        hn::StoreU(sum3, d, out + i + 3 * lanes);
    }
}

//! Adds up to 32 samples of filter_block(), each times its turn and the factor.
void add_block(const float* in, const float* taps, const gr_complex* turns, gr_complex factor,
               gr_complex* HWY_RESTRICT out, size_t count)
{
    HWY_ALIGN float filtered[64];
    filter_block(in, taps, filtered);
    for (size_t i = 0; i < count; i++)
        out[i] += gr_complex(filtered[2 * i], filtered[2 * i + 1]) * (turns[i] * factor);
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(filter_block);
HWY_EXPORT(add_block);

namespace
{

constexpr int block = 32; // samples that share one fractional delay
constexpr int fractions = 512;
constexpr int taps = 2 * resampling::reach;

//! Kaiser-windowed sincs, whose error stays under -55 dB over the used carriers.
const std::array<float, taps>& filter_for(int fraction)
{
    static const auto bank = [] {
        constexpr double beta = 6.5;
        std::vector<std::array<float, taps>> filters(fractions + 1);
        for (int f = 0; f <= fractions; f++) {
            for (int k = 0; k < taps; k++) {
                const double x = k - (resampling::reach - 1) - double(f) / fractions;
                const double edge = std::sqrt(1 - std::pow(x / resampling::reach, 2));
                filters[f][k] = (x ? std::sin(M_PI * x) / (M_PI * x) : 1) *
                                std::cyl_bessel_i(0, beta * edge) / std::cyl_bessel_i(0, beta);
            }
        }
        return filters;
    }();
    return bank[fraction];
}

} // namespace

void filter(const gr_complex* in, const std::array<float, taps>& weights, gr_complex* out, size_t n)
{
    size_t at = 0;
    for (; at + block <= n; at += block) {
        HWY_DYNAMIC_DISPATCH(filter_block)
        (reinterpret_cast<const float*>(in + at), weights.data(),
         reinterpret_cast<float*>(out + at));
    }
    for (; at < n; at++)
        out[at] = std::inner_product(weights.begin(), weights.end(), in + at, gr_complex());
}

void resampling::add(const gr_complex* in, size_t size, gr_complex* out, size_t n) const
{
    gr_complex turns[block];
    const gr_complexd turn = std::polar(1.0, 2 * M_PI * cfo);
    gr_complexd block_turn = 1, phase = gain;
    for (gr_complex& each : turns) {
        each = block_turn;
        block_turn *= turn;
    }
    for (size_t start = 0; start < n; start += block, phase *= block_turn) {
        const double position = at + step * start + (step - 1) * (block - 1) / 2;
        const int64_t first = int64_t(std::floor(position)) - (reach - 1);
        const int64_t from = std::max<int64_t>(first, 0);
        const int64_t to = std::min<int64_t>(first + block + taps, size);
        if (from >= to)
            continue;
        const float* source = reinterpret_cast<const float*>(in + from);
        float padded[2 * (block + taps)];
        if (to - from < block + taps) {
            std::fill(std::begin(padded), std::end(padded), 0);
            std::copy_n(source, 2 * (to - from), padded + 2 * (from - first));
            source = padded;
        }
        const auto& filter = filter_for(int((position - std::floor(position)) * fractions + 0.5));
        HWY_DYNAMIC_DISPATCH(add_block)
        (source, filter.data(), turns, gr_complex(phase), out + start,
         std::min<size_t>(block, n - start));
    }
}

} // namespace gr::pnc
#endif
