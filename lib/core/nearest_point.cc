// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/nearest_point.h"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/nearest_point.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::CappedTag<float, 16>;

using vec = hn::Vec<floats>;

//! Searches one vector of samples, and returns zeros in the lanes that are finite.
template <int fold>
HWY_INLINE vec search_vector(const orbit_set& set, const gr_complex* samples, int32_t* nearest)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const auto zero = hn::Zero(d);
    auto re = zero, im = zero;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(samples), re, im);

    auto best = hn::Set(d, std::numeric_limits<float>::lowest());
    auto best_index = zero, best_along = zero, best_across = zero, index = zero;
    for (int k = 0; k < set.count; k++) {
        const auto p_re = hn::Set(d, set.re[k]), p_im = hn::Set(d, set.im[k]);
        const auto along = hn::MulAdd(re, p_re, hn::Mul(im, p_im));
        const auto across = hn::MulSub(im, p_re, hn::Mul(re, p_im));
        auto score = fold == 1 ? along : hn::Abs(along);
        if (fold == 4)
            score = hn::Max(score, hn::Abs(across));
        score = hn::Sub(score, hn::Set(d, set.half_power[k]));
        const auto better = hn::Gt(score, best);
        best = hn::Max(score, best);
        best_index = hn::IfThenElse(better, index, best_index);
        best_along = hn::IfThenElse(better, along, best_along);
        best_across = hn::IfThenElse(better, across, best_across);
        index = hn::Add(index, hn::Set(d, fold));
    }
    if (fold == 4) {
        const auto sideways = hn::Gt(hn::Abs(best_across), hn::Abs(best_along));
        best_along = hn::IfThenElse(sideways, best_across, best_along);
        best_index = hn::Add(best_index, hn::IfThenElseZero(sideways, hn::Set(d, 1)));
    }
    if (fold > 1)
        best_index =
            hn::Add(best_index, hn::IfThenElseZero(hn::Lt(best_along, zero), hn::Set(d, fold / 2)));
    hn::StoreU(hn::ConvertTo(di, best_index), di, nearest);
    return hn::MulAdd(re, zero, hn::Mul(im, zero));
}

constexpr int packed_orbits = 8;

//! Orbit k's score, with the index of its nearer point in place of the last four bits.
HWY_INLINE vec packed_score(const orbit_set& set, int k, vec re, vec im)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const vec along = hn::MulAdd(re, hn::Set(d, set.re[k]), hn::Mul(im, hn::Set(d, set.im[k])));
    const vec score = hn::Sub(hn::Abs(along), hn::Set(d, set.half_power[k]));
    const auto turn = hn::ShiftRight<31>(hn::BitCast(hn::RebindToUnsigned<floats>(), along));
    const vec index = hn::Or(hn::BitCast(d, turn), hn::BitCast(d, hn::Set(di, 2 * k)));
    return hn::Or(hn::And(score, hn::BitCast(d, hn::Set(di, ~15))), index);
}

/*!
 * The same for up to 16 points in orbits of two, and for four vectors. Carrying the index inside
 * the score saves the blends. Scores within 2e-6 of each other count as ties.
 */
HWY_INLINE vec search_packed(const orbit_set& set, const gr_complex* samples, int32_t* nearest)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const size_t lanes = hn::Lanes(d);
    const auto* parts = reinterpret_cast<const float*>(samples);
    // SVE has no arrays of vectors.
    vec re0, im0, re1, im1, re2, im2, re3, im3;
    hn::LoadInterleaved2(d, parts, re0, im0);
    hn::LoadInterleaved2(d, parts + 2 * lanes, re1, im1);
    hn::LoadInterleaved2(d, parts + 4 * lanes, re2, im2);
    hn::LoadInterleaved2(d, parts + 6 * lanes, re3, im3);
    vec best0 = packed_score(set, 0, re0, im0), best1 = packed_score(set, 0, re1, im1);
    vec best2 = packed_score(set, 0, re2, im2), best3 = packed_score(set, 0, re3, im3);
    // A sample that is not finite makes every score NaN.
    const vec poison = hn::Mul(hn::Add(hn::Add(best0, best1), hn::Add(best2, best3)), hn::Zero(d));
    for (int k = 1; k < set.count; k++) {
        best0 = hn::Max(best0, packed_score(set, k, re0, im0));
        best1 = hn::Max(best1, packed_score(set, k, re1, im1));
        best2 = hn::Max(best2, packed_score(set, k, re2, im2));
        best3 = hn::Max(best3, packed_score(set, k, re3, im3));
    }
    const auto mask = hn::Set(di, 15);
    hn::StoreU(hn::And(hn::BitCast(di, best0), mask), di, nearest);
    hn::StoreU(hn::And(hn::BitCast(di, best1), mask), di, nearest + lanes);
    hn::StoreU(hn::And(hn::BitCast(di, best2), mask), di, nearest + 2 * lanes);
    hn::StoreU(hn::And(hn::BitCast(di, best3), mask), di, nearest + 3 * lanes);
    return poison;
}

/*!
 * Up to 16 orbits of four. A sample that is turned to within 45 degrees of the real axis can be
 * nearest to only two points of each: the one in the first quadrant, and the one in the fourth.
 */
struct right_half {
    static constexpr int most = 16;

    explicit right_half(const orbit_set& set) : count(set.count)
    {
        // With this added the best score is never negative, so scores compare as integers.
        const float lift = *std::min_element(set.half_power, set.half_power + count);
        for (int k = 0; k < count; k++) {
            const float x = set.re[k], y = set.im[k];
            const bool left = x < 0, below = y < 0;
            re[k] = std::abs(left == below ? x : y);
            im[k] = std::abs(left == below ? y : x);
            offset[k] = lift - set.half_power[k];
            first[k] = 4 * k + 2 * left + (left != below);
            fourth[k] = 4 * k + (first[k] + 3) % 4;
        }
    }

    int count;
    float re[most], im[most], offset[most];
    int32_t first[most], fourth[most]; //!< the two points' indices
};

using indices = hn::Vec<hn::RebindToSigned<floats>>;

//! Loads samples, turns them clockwise towards the real axis, and says how many times.
HWY_INLINE indices load_turned(const gr_complex* samples, vec& re, vec& im)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    vec x = hn::Zero(d), y = x;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(samples), x, y);
    const auto sideways = hn::Gt(hn::Abs(y), hn::Abs(x));
    const vec along = hn::IfThenElse(sideways, y, x);
    re = hn::Abs(along);
    im = hn::Xor(hn::IfThenElse(sideways, hn::Neg(x), y), hn::And(along, hn::SignBit(d)));
    const indices backwards = hn::ShiftRight<31>(hn::BitCast(di, along));
    return hn::OrAnd(hn::IfThenElseZero(hn::RebindMask(di, sideways), hn::Set(di, 1)), backwards,
                     hn::Set(di, 2));
}

//! The better of orbit k's two scores, with its point's index in place of the last six bits.
HWY_INLINE indices better_of_two(const right_half& set, int k, vec re, vec im)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const vec x = hn::Set(d, set.re[k]), y = hn::Set(d, set.im[k]);
    const vec offset = hn::Set(d, set.offset[k]);
    const indices first = hn::BitCast(di, hn::MulAdd(re, x, hn::MulAdd(im, y, offset)));
    const indices fourth = hn::BitCast(di, hn::MulAdd(re, y, hn::NegMulAdd(im, x, offset)));
    return hn::Max(hn::OrAnd(hn::Set(di, set.first[k]), first, hn::Set(di, ~63)),
                   hn::OrAnd(hn::Set(di, set.fourth[k]), fourth, hn::Set(di, ~63)));
}

//! Searches two vectors. Scores within 8e-6 of each other count as ties.
HWY_INLINE vec search_right_half(const right_half& set, const gr_complex* samples, int32_t* nearest)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const size_t lanes = hn::Lanes(d);
    vec re0, im0, re1, im1;
    const indices turns0 = load_turned(samples, re0, im0);
    const indices turns1 = load_turned(samples + lanes, re1, im1);
    indices best0 = better_of_two(set, 0, re0, im0), best1 = better_of_two(set, 0, re1, im1);
    for (int k = 1; k < set.count; k++) {
        best0 = hn::Max(best0, better_of_two(set, k, re0, im0));
        best1 = hn::Max(best1, better_of_two(set, k, re1, im1));
    }
    const auto turned_back = [&](indices index, indices turns) HWY_ATTR {
        return hn::OrAnd(hn::And(index, hn::Set(di, 60)), hn::Add(index, turns), hn::Set(di, 3));
    };
    hn::StoreU(turned_back(best0, turns0), di, nearest);
    hn::StoreU(turned_back(best1, turns1), di, nearest + lanes);
    return hn::Mul(hn::Add(hn::Add(re0, im0), hn::Add(re1, im1)), hn::Zero(d));
}

template <auto search_step, size_t vectors, typename Set>
bool search(const Set& set, const gr_complex* samples, size_t n, int32_t* nearest)
{
    const floats d;
    const size_t step = vectors * hn::Lanes(d);
    auto poison = hn::Zero(d);
    size_t i = 0;
    for (; i + step <= n; i += step)
        poison = hn::Add(poison, search_step(set, samples + i, nearest + i));
    if (i < n) {
        // The tail takes the same instructions, so that no result depends on where a call ends.
        gr_complex tail[vectors * hn::MaxLanes(d)];
        std::copy(samples + i, samples + n, tail);
        poison = hn::Add(poison, search_step(set, tail, nearest + i));
    }
    return hn::AllTrue(d, hn::Eq(poison, hn::Zero(d)));
}

bool search_any_fold(const orbit_set& set, const gr_complex* samples, size_t n, int32_t* nearest)
{
    if (set.fold == 1)
        return search<search_vector<1>, 1>(set, samples, n, nearest);
    if (set.fold == 4 && set.count <= right_half::most)
        return search<search_right_half, 2>(right_half(set), samples, n, nearest);
    if (set.fold == 4)
        return search<search_vector<4>, 1>(set, samples, n, nearest);
    return set.count <= packed_orbits ? search<search_packed, 4>(set, samples, n, nearest)
                                      : search<search_vector<2>, 1>(set, samples, n, nearest);
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(search_any_fold);

bool find_nearest(const orbit_set& set, const gr_complex* samples, size_t n, int32_t* nearest)
{
    return HWY_DYNAMIC_DISPATCH(search_any_fold)(set, samples, n, nearest);
}

} // namespace gr::pnc
#endif
