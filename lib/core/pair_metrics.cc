// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/pair_metrics.h"

#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/pair_metrics.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

void scan_pairs(const pair_metrics& rows, const std::vector<gr_complex>& points_a,
                const std::vector<gr_complex>& points_b, float* least, int32_t* nearest)
{
    const hn::CappedTag<float, 16> d;
    const hn::RebindToSigned<decltype(d)> di;
    const size_t stride = rows.y.size(), lanes = hn::Lanes(d);
    const auto far = hn::Set(d, std::numeric_limits<float>::max());
    for (size_t i = 0; i < stride; i += lanes) {
        auto y_re = far, y_im = far, h_re = far, h_im = far;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(&rows.y[i]), y_re, y_im);
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(&rows.h_a[i]), h_re, h_im);
        alignas(64) float rest_re[16][16], rest_im[16][16]; // y - h_a x_a
        for (size_t a = 0; a < points_a.size(); a++) {
            const auto re = hn::Set(d, points_a[a].real()), im = hn::Set(d, points_a[a].imag());
            hn::Store(hn::MulAdd(h_im, im, hn::NegMulAdd(h_re, re, y_re)), d, rest_re[a]);
            hn::Store(hn::NegMulAdd(h_im, re, hn::NegMulAdd(h_re, im, y_im)), d, rest_im[a]);
        }
        for (size_t label = 0; label < std::max(points_a.size(), points_b.size()); label++)
            hn::StoreU(far, d, least + label * stride + i);

        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(&rows.h_b[i]), h_re, h_im);
        auto best = far, best_pair = hn::Zero(d);
        for (size_t b = 0; b < points_b.size(); b++) {
            const auto re = hn::Set(d, points_b[b].real()), im = hn::Set(d, points_b[b].imag());
            const auto b_re = hn::MulSub(h_re, re, hn::Mul(h_im, im));
            const auto b_im = hn::MulAdd(h_re, im, hn::Mul(h_im, re));
            for (size_t a = 0; a < points_a.size(); a++) {
                const auto dx = hn::Sub(hn::Load(d, rest_re[a]), b_re);
                const auto dy = hn::Sub(hn::Load(d, rest_im[a]), b_im);
                const auto distance = hn::MulAdd(dx, dx, hn::Mul(dy, dy));
                float* slot = least + (a ^ b) * stride + i;
                hn::StoreU(hn::Min(distance, hn::LoadU(d, slot)), d, slot);
                const auto pair = hn::BitCast(d, hn::Set(di, int(a << 4 | b)));
                best_pair = hn::IfThenElse(hn::Lt(distance, best), pair, best_pair);
                best = hn::Min(distance, best);
            }
        }
        hn::StoreU(hn::BitCast(di, best_pair), di, nearest + i);
    }
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(scan_pairs);

pair_metrics::pair_metrics(size_t n)
    : d_count(n), d_stride((n + 15) / 16 * 16), d_least(16 * d_stride), d_nearest(d_stride)
{
    y = h_a = h_b = std::vector<gr_complex>(d_stride);
}

void pair_metrics::detect(const std::vector<gr_complex>& points_a,
                          const std::vector<gr_complex>& points_b)
{
    HWY_DYNAMIC_DISPATCH(scan_pairs)(*this, points_a, points_b, d_least.data(), d_nearest.data());
}

void pair_metrics::xor_llrs(int bits, const float* noise, float* llrs) const
{
    for (int bit = 0; bit < bits; bit++) {
        for (size_t start = 0; start < d_count; start += 16) {
            float least[2][16];
            std::fill_n(least[0], 16, std::numeric_limits<float>::max());
            std::fill_n(least[1], 16, std::numeric_limits<float>::max());
            for (int label = 0; label < 1 << bits; label++) {
                float* side = least[label >> bit & 1];
                const float* row = &d_least[label * d_stride + start];
                for (int i = 0; i < 16; i++)
                    side[i] = row[i] < side[i] ? row[i] : side[i];
            }
            for (size_t i = 0; i < std::min<size_t>(16, d_count - start); i++)
                llrs[bit * d_count + start + i] = (least[0][i] - least[1][i]) / noise[start + i];
        }
    }
}

} // namespace gr::pnc
#endif
