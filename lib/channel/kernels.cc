// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/kernels.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t block = 32; // samples

//! One block of output, which ends the taps at `in`. The taps' two parts are summed apart.
HWY_INLINE void convolve_block(const float* in, const std::vector<gr_complex>& taps, float* by_real,
                               float* by_imag)
{
    const hn::CappedTag<float, 16> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t i = 0; i < 2 * block; i += 2 * lanes) {
        auto real0 = hn::Zero(d), real1 = real0, imag0 = real0, imag1 = real0;
        const float* from = in + i;
        for (const gr_complex& tap : taps) {
            const auto real = hn::Set(d, tap.real()), imag = hn::Set(d, tap.imag());
            const auto x0 = hn::LoadU(d, from), x1 = hn::LoadU(d, from + lanes);
            real0 = hn::MulAdd(real, x0, real0);
            real1 = hn::MulAdd(real, x1, real1);
            imag0 = hn::MulAdd(imag, x0, imag0);
            imag1 = hn::MulAdd(imag, x1, imag1);
            from -= 2;
        }
        hn::StoreU(real0, d, by_real + i);
        hn::StoreU(real1, d, by_real + i + lanes);
        hn::StoreU(imag0, d, by_imag + i);
        hn::StoreU(imag1, d, by_imag + i + lanes);
    }
}

void convolve(const gr_complex* in, size_t n, const std::vector<gr_complex>& taps, float* out)
{
    const size_t history = taps.size() - 1, total = n + history;
    thread_local std::vector<gr_complex> padded;
    padded.resize(history + total + block);
    std::fill_n(padded.begin(), history, 0);
    std::fill(std::copy_n(in, n, padded.begin() + history), padded.end(), 0);
    const float* source = reinterpret_cast<const float*>(padded.data() + history);
    HWY_ALIGN float by_real[2 * block], by_imag[2 * block];
    for (size_t start = 0; start < total; start += block, out += 2 * block) {
        convolve_block(source + 2 * start, taps, by_real, by_imag);
        const size_t count = std::min(block, total - start);
        for (size_t i = 0; i < count; i++) {
            out[2 * i] += by_real[2 * i] - by_imag[2 * i + 1];
            out[2 * i + 1] += by_real[2 * i + 1] + by_imag[2 * i];
        }
    }
}

void rotate_blocks(gr_complex* signal, size_t n, gr_complexd gain, double frequency)
{
    gr_complex turns[block];
    const gr_complexd turn = std::polar(1.0, 2 * M_PI * frequency);
    gr_complexd block_turn = 1;
    for (gr_complex& each : turns) {
        each = block_turn;
        block_turn *= turn;
    }
    for (size_t start = 0; start < n; start += block, gain *= block_turn) {
        const gr_complex factor(gain);
        const size_t count = std::min(block, n - start);
        for (size_t i = 0; i < count; i++)
            signal[start + i] *= turns[i] * factor;
    }
}

void clip_parts(float* parts, size_t n, gr_complex dc, float limit, float level)
{
    for (size_t i = 0; i < n; i++) {
        const float real = parts[2 * i] + dc.real(), imag = parts[2 * i + 1] + dc.imag();
        parts[2 * i] = level * std::min(std::max(real, -limit), limit);
        parts[2 * i + 1] = level * std::min(std::max(imag, -limit), limit);
    }
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(convolve);
HWY_EXPORT(rotate_blocks);
HWY_EXPORT(clip_parts);

void add_convolution(const gr_complex* in, size_t n, const std::vector<gr_complex>& taps,
                     gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(convolve)(in, n, taps, reinterpret_cast<float*>(out));
}

void rotate(gr_complex* signal, size_t n, gr_complexd gain, double frequency)
{
    HWY_DYNAMIC_DISPATCH(rotate_blocks)(signal, n, gain, frequency);
}

void offset_and_clip(gr_complex* signal, size_t n, gr_complex dc, float limit, float level)
{
    HWY_DYNAMIC_DISPATCH(clip_parts)(reinterpret_cast<float*>(signal), n, dc, limit, level);
}

} // namespace gr::pnc
#endif
