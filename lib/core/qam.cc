// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/qam.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/qam.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using cells = hn::CappedTag<float, 16>;
using part = hn::Vec<cells>;
using lanes_of = float[16]; // SVE has no arrays of vectors.
constexpr float far = 1e30f;

HWY_INLINE void load(const gr_complex* from, part& re, part& im)
{
    hn::LoadInterleaved2(cells(), reinterpret_cast<const float*>(from), re, im);
}

//! -ln(exp(-a) + exp(-b)), within 0.07.
HWY_INLINE part either(part a, part b)
{
    const cells d;
    const part both = hn::NegMulAdd(hn::Abs(hn::Sub(a, b)), hn::Set(d, 0.24f), hn::Set(d, 0.63f));
    return hn::Sub(hn::Min(a, b), hn::ZeroIfNegative(both));
}

//! Level `label` of one axis. The label's bits are every other one of a point's.
HWY_INLINE float axis_level(const gr_complex* qam, int label)
{
    return qam[(label & 1) | (label & 2) << 1 | (label & 4) << 2 | (label & 8) << 3].real();
}

//! For each bit of an axis and each value of it, the least of (x - gain * level)^2.
template <int bits>
HWY_INLINE void axis_costs(const gr_complex* qam, part x, part gain, lanes_of (*least)[2])
{
    const cells d;
    for (int bit = 0; bit < bits; bit++)
        for (int value = 0; value < 2; value++)
            hn::Store(hn::Set(d, far), d, least[bit][value]);
#pragma GCC unroll 16
    for (int label = 0; label < 1 << bits; label++) {
        const part miss = hn::NegMulAdd(gain, hn::Set(d, axis_level(qam, label)), x);
        const part cost = hn::Mul(miss, miss);
#pragma GCC unroll 4
        for (int bit = 0; bit < bits; bit++) {
            float* slot = least[bit][label >> bit & 1];
            hn::Store(hn::Min(cost, hn::Load(d, slot)), d, slot);
        }
    }
}

//! Turns y and g so that h becomes the real `gain`, and scales all three to a noise power of 1.
HWY_INLINE part straighten(const gr_complex* h, part noise, part& y_re, part& y_im, part& g_re,
                           part& g_im)
{
    const cells d;
    part h_re = noise, h_im = noise;
    load(h, h_re, h_im);
    h_re = hn::Add(h_re, hn::Set(d, 1e-12f)); // A channel of zero has no angle.
    const part power = hn::MulAdd(h_re, h_re, hn::Mul(h_im, h_im));
    const part scale = hn::Div(hn::Set(d, 1), hn::Sqrt(hn::Mul(power, noise)));
    const part re = hn::Mul(h_re, scale), im = hn::Mul(h_im, scale);
    const part y_was = y_re, g_was = g_re;
    y_re = hn::MulAdd(y_was, re, hn::Mul(y_im, im));
    y_im = hn::MulSub(y_im, re, hn::Mul(y_was, im));
    g_re = hn::MulAdd(g_was, re, hn::Mul(g_im, im));
    g_im = hn::MulSub(g_im, re, hn::Mul(g_was, im));
    return hn::Mul(power, scale);
}

//! y - g * point, on one axis.
HWY_INLINE part without(part y, part g_re, part g_im, gr_complex point, bool imaginary)
{
    const cells d;
    const gr_complex turned = imaginary ? gr_complex(point.imag(), -point.real()) : point;
    return hn::MulAdd(g_im, hn::Set(d, turned.imag()),
                      hn::NegMulAdd(g_re, hn::Set(d, turned.real()), y));
}

// All go backwards through a row, so that later vectors cover what the last one writes too much.
HWY_INLINE int last_vector(size_t n) { return (n - 1) / hn::Lanes(cells()) * hn::Lanes(cells()); }

//! Another sender, if there is one, counts as noise.
template <int axis_bits>
void qam_llrs(const pair_metrics& row, size_t n, bool disturbed, const float* noise, float* llrs)
{
    const cells d;
    const gr_complex* qam = qam_points(2 * axis_bits).data();
    for (int i = last_vector(n); i >= 0; i -= hn::Lanes(d)) {
        part y_re = hn::Zero(d), y_im = y_re, g_re = y_re, g_im = y_re;
        load(&row.y[i], y_re, y_im);
        if (disturbed)
            load(&row.h_b[i], g_re, g_im);
        const part total = hn::MulAdd(g_re, g_re, hn::MulAdd(g_im, g_im, hn::LoadU(d, noise + i)));
        const part gain = straighten(&row.h_a[i], total, y_re, y_im, g_re, g_im);
        for (int axis = 0; axis < 2; axis++) {
            alignas(64) lanes_of least[axis_bits][2];
            axis_costs<axis_bits>(qam, axis ? y_im : y_re, gain, least);
            for (int bit = 0; bit < axis_bits; bit++)
                hn::StoreU(hn::Sub(hn::Load(d, least[bit][0]), hn::Load(d, least[bit][1])), d,
                           llrs + (2 * bit + axis) * n + i);
        }
    }
}

//! -ln of the likelihood of (re, im), summed over all that the other sender may have sent.
HWY_INLINE part cost_of_any(alphabet other, part re, part im, part gain)
{
    const cells d;
    if (!other.points)
        return hn::MulAdd(re, re, hn::Mul(im, im));
    const auto square = [&](part x, float level) HWY_ATTR {
        const part miss = hn::NegMulAdd(gain, hn::Set(d, level), x);
        return hn::Mul(miss, miss);
    };
    part cost = hn::Set(d, far), across = cost;
    if (!other.is_qam) {
        for (gr_complex point : *other.points)
            cost = either(cost, hn::Add(square(re, point.real()), square(im, point.imag())));
        return cost;
    }
    for (int label = 0; label < 1 << other.bits / 2; label++) {
        const float level = axis_level(other.points->data(), label);
        cost = either(cost, square(re, level));
        across = either(across, square(im, level));
    }
    return hn::Add(cost, across);
}

void joint_llrs(const pair_metrics& row, size_t n, alphabet wanted, alphabet other,
                const float* noise, float* llrs)
{
    const cells d;
    for (int i = last_vector(n); i >= 0; i -= hn::Lanes(d)) {
        part y_re = hn::Zero(d), y_im = y_re, g_re = y_re, g_im = y_re;
        load(&row.y[i], y_re, y_im);
        load(&row.h_a[i], g_re, g_im);
        const gr_complex* axis = other.points ? &row.h_b[i] : &row.h_a[i];
        const part gain = straighten(axis, hn::LoadU(d, noise + i), y_re, y_im, g_re, g_im);
        alignas(64) lanes_of costs[16];
        for (int label = 0; label < 1 << wanted.bits; label++) {
            const gr_complex point = (*wanted.points)[label];
            hn::Store(cost_of_any(other, without(y_re, g_re, g_im, point, false),
                                  without(y_im, g_re, g_im, point, true), gain),
                      d, costs[label]);
        }
        for (int bit = 0; bit < wanted.bits; bit++) {
            part zero = hn::Set(d, far), one = zero;
            for (int label = 0; label < 1 << wanted.bits; label++) {
                part& side = label >> bit & 1 ? one : zero;
                side = either(side, hn::Load(d, costs[label]));
            }
            hn::StoreU(hn::Sub(zero, one), d, llrs + bit * n + i);
        }
    }
}

void any_sender_llrs(const pair_metrics& row, size_t n, alphabet wanted, alphabet other,
                     const float* noise, float* llrs)
{
    if (!wanted.is_qam || (other.points && wanted.bits <= 4))
        return joint_llrs(row, n, wanted, other, noise, llrs);
    constexpr std::array kernels{qam_llrs<1>, qam_llrs<2>, qam_llrs<3>, qam_llrs<4>};
    kernels[wanted.bits / 2 - 1](row, n, other.points, noise, llrs);
}

template <int axis_bits>
void xor_llrs(const pair_metrics& row, size_t n, const float* noise, float* llrs)
{
    const cells d;
    const gr_complex* qam = qam_points(2 * axis_bits).data();
    for (int i = last_vector(n); i >= 0; i -= hn::Lanes(d)) {
        part y_re = hn::Zero(d), y_im = y_re, g_re = y_re, g_im = y_re;
        load(&row.y[i], y_re, y_im);
        load(&row.h_a[i], g_re, g_im);
        const part gain = straighten(&row.h_b[i], hn::LoadU(d, noise + i), y_re, y_im, g_re, g_im);
        alignas(64) lanes_of best[2 * axis_bits][2], least[2][axis_bits][2];
        std::fill_n(best[0][0], sizeof best / sizeof(float), far);
        for (int a = 0; a < 1 << 2 * axis_bits; a++) {
            axis_costs<axis_bits>(qam, without(y_re, g_re, g_im, qam[a], false), gain, least[0]);
            axis_costs<axis_bits>(qam, without(y_im, g_re, g_im, qam[a], true), gain, least[1]);
            for (int bit = 0; bit < 2 * axis_bits; bit++) {
                const auto& across = least[1 - bit % 2][0];
                const part rest = hn::Min(hn::Load(d, across[0]), hn::Load(d, across[1]));
                for (int b = 0; b < 2; b++) {
                    float* slot = best[bit][b ^ (a >> bit & 1)];
                    const part cost = hn::Add(rest, hn::Load(d, least[bit % 2][bit / 2][b]));
                    hn::Store(hn::Min(cost, hn::Load(d, slot)), d, slot);
                }
            }
        }
        for (int bit = 0; bit < 2 * axis_bits; bit++)
            hn::StoreU(hn::Sub(hn::Load(d, best[bit][0]), hn::Load(d, best[bit][1])), d,
                       llrs + bit * n + i);
    }
}

void any_xor_llrs(const pair_metrics& row, size_t n, int bits, const float* noise, float* llrs)
{
    constexpr std::array kernels{xor_llrs<1>, xor_llrs<2>, xor_llrs<3>, xor_llrs<4>};
    kernels[bits / 2 - 1](row, n, noise, llrs);
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(any_sender_llrs);
HWY_EXPORT(any_xor_llrs);

const std::vector<gr_complex>& qam_points(int bits)
{
    static const auto sets = [] {
        std::array<std::vector<gr_complex>, 4> all;
        for (int axis_bits = 1; axis_bits <= 4; axis_bits++) {
            const int levels = 1 << axis_bits;
            const float step = std::sqrt(1.5f / (levels * levels - 1));
            // The label of a level, with its most significant bit first and gaps for the other's.
            const auto label = [&](int level) {
                int spread = 0;
                for (int bit = 0; bit < axis_bits; bit++)
                    spread |= ((level ^ level >> 1) >> (axis_bits - 1 - bit) & 1) << 2 * bit;
                return spread;
            };
            all[axis_bits - 1].resize(levels * levels);
            for (int i = 0; i < levels; i++)
                for (int q = 0; q < levels; q++)
                    all[axis_bits - 1][label(i) | label(q) << 1] =
                        step * gr_complex(2 * i + 1 - levels, 2 * q + 1 - levels);
        }
        return all;
    }();
    return sets.at(bits / 2 - 1);
}

void sender_llrs(const pair_metrics& row, size_t n, alphabet wanted, alphabet other,
                 const float* noise, float* llrs)
{
    HWY_DYNAMIC_DISPATCH(any_sender_llrs)(row, n, wanted, other, noise, llrs);
}

void qam_xor_llrs(const pair_metrics& row, size_t n, int bits, const float* noise, float* llrs)
{
    HWY_DYNAMIC_DISPATCH(any_xor_llrs)(row, n, bits, noise, llrs);
}

} // namespace gr::pnc
#endif
