// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/white_noise.h"
#include "core/random.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/white_noise.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

//! Two rounds of multiplying and folding, with the constants of the hash "lowbias32".
template <class D>
HWY_INLINE hn::Vec<D> scramble(D d, hn::Vec<D> x)
{
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<16>(x)), hn::Set(d, 0x7feb352d));
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<15>(x)), hn::Set(d, 0x846ca68b));
    return hn::Xor(x, hn::ShiftRight<16>(x));
}

//! Box and Muller's transform of two hashes of a counter. `count` is a multiple of 16.
void draw_noise(const uint32_t* keys, uint32_t first, float* out, size_t count)
{
    const hn::CappedTag<float, 16> d;
    const hn::RebindToUnsigned<decltype(d)> bits;
    const hn::RebindToSigned<decltype(d)> whole;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto counter = hn::Add(hn::Iota(bits, 0), hn::Set(bits, keys[0] + first + i));
        const auto mixed = scramble(bits, counter);
        const auto size_bits = scramble(bits, hn::Xor(mixed, hn::Set(bits, keys[1])));
        const auto angle_bits = scramble(bits, hn::Add(mixed, hn::Set(bits, keys[2])));
        const auto steps = hn::ConvertTo(d, hn::BitCast(whole, hn::ShiftRight<1>(size_bits)));
        const auto uniform = hn::MulAdd(steps, hn::Set(d, 0x1p-31f), hn::Set(d, 0x1p-32f));
        const auto size = hn::Sqrt(hn::Abs(hn::Log(d, uniform)));
        const auto angle = hn::Mul(hn::ConvertTo(d, hn::BitCast(whole, angle_bits)),
                                   hn::Set(d, float(M_PI * 0x1p-31)));
        hn::StoreInterleaved2(hn::Mul(size, hn::Cos(d, angle)), hn::Mul(size, hn::Sin(d, angle)), d,
                              out + 2 * i);
    }
}

void add_noise(uint64_t seed, uint64_t position, float rms, float* out, size_t n)
{
    constexpr size_t page = 1024; // samples that share their keys
    HWY_ALIGN float drawn[2 * page];
    while (n) {
        random_stream random(seed, position / page);
        const uint32_t keys[] = {uint32_t(random() >> 32), uint32_t(random() >> 32),
                                 uint32_t(random() >> 32)};
        const size_t first = position % page, count = std::min(n, page - first);
        draw_noise(keys, first, drawn, (count + 15) / 16 * 16);
        for (size_t i = 0; i < 2 * count; i++)
            out[i] += rms * drawn[i];
        out += 2 * count;
        position += count;
        n -= count;
    }
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(add_noise);

void white_noise::add(uint64_t position, float rms, gr_complex* out, size_t n) const
{
    if (rms > 0)
        HWY_DYNAMIC_DISPATCH(add_noise)(seed, position, rms, reinterpret_cast<float*>(out), n);
}

} // namespace gr::pnc
#endif
