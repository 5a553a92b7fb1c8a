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
using indices = hn::Vec<hn::RebindToSigned<floats>>;

//! Collects the positions of the samples whose best two scores are too close to tell apart.
class near_ties
{
public:
    //! `index_bits` is how many of a score's last bits the search gives up for an index.
    near_ties(const orbit_set& set, int index_bits, int32_t* positions) : d_positions(positions)
    {
        // No term of a score exceeds |y| reach + level reach^2. Rounding, and a set whose symmetry
        // holds only to within rounding, move two scores by less than 2^-19 of that.
        const float error = std::ldexp(1.0f, -19) + std::ldexp(1.0f, index_bits - 23);
        d_slope = error * set.reach;
        d_floor = error * set.level * set.reach * set.reach;
    }

    //! Takes the vector that starts at sample `start`. One that is not finite is always listed.
    HWY_INLINE void check(size_t start, vec re, vec im, vec best, vec second)
    {
        const floats d;
        const hn::RebindToSigned<floats> di;
        const vec size = hn::Add(hn::Abs(re), hn::Abs(im));
        const vec margin = hn::MulAdd(size, hn::Set(d, d_slope), hn::Set(d, d_floor));
        const auto clear = hn::Gt(hn::Sub(best, second), margin);
        if (HWY_UNLIKELY(!hn::AllTrue(d, clear)))
            d_count += hn::CompressStore(hn::Iota(di, start), hn::RebindMask(di, hn::Not(clear)),
                                         di, d_positions + d_count);
    }

    //! How many of the first n samples were listed.
    size_t count(size_t n) const
    {
        return std::lower_bound(d_positions, d_positions + d_count, int32_t(n)) - d_positions;
    }

private:
    float d_slope, d_floor;
    int32_t* d_positions;
    size_t d_count = 0;
};

//! Takes an orbit's best two scores into the best two so far.
template <typename V>
HWY_INLINE void rank(V high, V low, V& best, V& second)
{
    second = hn::Max(second, hn::Max(low, hn::Min(best, high)));
    best = hn::Max(best, high);
}

//! Searches one vector of samples, of which the first is number `start`.
template <int fold>
HWY_INLINE void search_vector(const orbit_set& set, const gr_complex* samples, size_t start,
                              int32_t* nearest, near_ties& ties)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const vec zero = hn::Zero(d), lowest = hn::Set(d, std::numeric_limits<float>::lowest());
    vec re = zero, im = zero;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(samples), re, im);

    vec best = lowest, second = lowest;
    vec best_index = zero, best_along = zero, best_across = zero, index = zero;
    for (int k = 0; k < set.count; k++) {
        const auto p_re = hn::Set(d, set.re[k]), p_im = hn::Set(d, set.im[k]);
        const auto along = hn::MulAdd(re, p_re, hn::Mul(im, p_im));
        const auto across = hn::MulSub(im, p_re, hn::Mul(re, p_im));
        auto score = fold == 1 ? along : hn::Abs(along);
        if (fold == 4)
            score = hn::Max(score, hn::Abs(across));
        score = hn::Sub(score, hn::Set(d, set.half_power[k]));
        const auto better = hn::Gt(score, best);
        rank(score, lowest, best, second);
        best_index = hn::IfThenElse(better, index, best_index);
        best_along = hn::IfThenElse(better, along, best_along);
        best_across = hn::IfThenElse(better, across, best_across);
        index = hn::Add(index, hn::Set(d, fold));
    }
    if (fold > 1) {
        // The runner-up may be the next point of the winner's own orbit.
        const vec size = hn::Abs(best_along);
        const vec lead =
            fold == 2 ? hn::Add(size, size) : hn::Abs(hn::Sub(size, hn::Abs(best_across)));
        second = hn::Max(second, hn::Sub(best, lead));
    }
    if (fold == 4) {
        const auto sideways = hn::Gt(hn::Abs(best_across), hn::Abs(best_along));
        best_along = hn::IfThenElse(sideways, best_across, best_along);
        best_index = hn::Add(best_index, hn::IfThenElseZero(sideways, hn::Set(d, 1)));
    }
    if (fold > 1)
        best_index =
            hn::Add(best_index, hn::IfThenElseZero(hn::Lt(best_along, zero), hn::Set(d, fold / 2)));
    hn::StoreU(hn::ConvertTo(di, best_index), di, nearest + start);
    ties.check(start, re, im, best, second);
}

constexpr int packed_orbits = 8;

//! Ranks orbit k's two scores, with the index of the nearer point in place of the last four bits.
HWY_INLINE void rank_packed(const orbit_set& set, int k, vec re, vec im, vec& best, vec& second)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const vec along = hn::MulAdd(re, hn::Set(d, set.re[k]), hn::Mul(im, hn::Set(d, set.im[k])));
    const vec offset = hn::Set(d, -set.half_power[k]), size = hn::Abs(along);
    const auto turn = hn::ShiftRight<31>(hn::BitCast(hn::RebindToUnsigned<floats>(), along));
    const vec index = hn::Or(hn::BitCast(d, turn), hn::BitCast(d, hn::Set(di, 2 * k)));
    const vec score = hn::OrAnd(index, hn::Add(offset, size), hn::BitCast(d, hn::Set(di, ~15)));
    rank(score, hn::Sub(offset, size), best, second);
}

/*!
 * The same for up to 16 points in orbits of two, and for two vectors. Carrying the index inside
 * the score saves the blends.
 */
HWY_INLINE void search_packed(const orbit_set& set, const gr_complex* samples, size_t start,
                              int32_t* nearest, near_ties& ties)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const size_t lanes = hn::Lanes(d);
    const auto* parts = reinterpret_cast<const float*>(samples);
    vec re0, im0, re1, im1; // SVE has no arrays of vectors.
    hn::LoadInterleaved2(d, parts, re0, im0);
    hn::LoadInterleaved2(d, parts + 2 * lanes, re1, im1);
    vec best0 = hn::Set(d, std::numeric_limits<float>::lowest()), best1 = best0;
    vec second0 = best0, second1 = best0;
    for (int k = 0; k < set.count; k++) {
        rank_packed(set, k, re0, im0, best0, second0);
        rank_packed(set, k, re1, im1, best1, second1);
    }
    const auto mask = hn::Set(di, 15);
    hn::StoreU(hn::And(hn::BitCast(di, best0), mask), di, nearest + start);
    hn::StoreU(hn::And(hn::BitCast(di, best1), mask), di, nearest + start + lanes);
    ties.check(start, re0, im0, best0, second0);
    ties.check(start + lanes, re1, im1, best1, second1);
}

/*!
 * Up to 16 orbits of four. A sample that is turned to within 45 degrees of the real axis can be
 * nearest to only two points of each: the one in the first quadrant, and the one in the fourth.
 */
struct right_half {
    static constexpr int most = 16;

    explicit right_half(const orbit_set& set) : count(set.count)
    {
        // With this added no score near the best is negative, so scores compare as integers.
        const float lift = 0.5f * set.level * set.reach * set.reach;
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

//! Ranks orbit k's two scores, each with its point's index in place of the last six bits.
HWY_INLINE void rank_two(const right_half& set, int k, vec re, vec im, indices& best,
                         indices& second)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const vec x = hn::Set(d, set.re[k]), y = hn::Set(d, set.im[k]);
    const vec offset = hn::Set(d, set.offset[k]);
    indices first = hn::BitCast(di, hn::MulAdd(re, x, hn::MulAdd(im, y, offset)));
    indices fourth = hn::BitCast(di, hn::MulAdd(re, y, hn::NegMulAdd(im, x, offset)));
    first = hn::OrAnd(hn::Set(di, set.first[k]), first, hn::Set(di, ~63));
    fourth = hn::OrAnd(hn::Set(di, set.fourth[k]), fourth, hn::Set(di, ~63));
    rank(hn::Max(first, fourth), hn::Min(first, fourth), best, second);
}

//! Searches two vectors.
HWY_INLINE void search_right_half(const right_half& set, const gr_complex* samples, size_t start,
                                  int32_t* nearest, near_ties& ties)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const size_t lanes = hn::Lanes(d);
    vec re0, im0, re1, im1;
    const indices turns0 = load_turned(samples, re0, im0);
    const indices turns1 = load_turned(samples + lanes, re1, im1);
    indices best0 = hn::Zero(di), best1 = best0, second0 = best0, second1 = best0;
    for (int k = 0; k < set.count; k++) {
        rank_two(set, k, re0, im0, best0, second0);
        rank_two(set, k, re1, im1, best1, second1);
    }
    const auto turned_back = [&](indices index, indices turns) HWY_ATTR {
        return hn::OrAnd(hn::And(index, hn::Set(di, 60)), hn::Add(index, turns), hn::Set(di, 3));
    };
    hn::StoreU(turned_back(best0, turns0), di, nearest + start);
    hn::StoreU(turned_back(best1, turns1), di, nearest + start + lanes);
    ties.check(start, re0, im0, hn::BitCast(d, best0), hn::BitCast(d, second0));
    ties.check(start + lanes, re1, im1, hn::BitCast(d, best1), hn::BitCast(d, second1));
}

template <auto search_step, size_t vectors, typename Set>
size_t search(const Set& set, const gr_complex* samples, size_t n, int32_t* nearest, near_ties ties)
{
    const floats d;
    const size_t step = vectors * hn::Lanes(d);
    size_t i = 0;
    for (; i + step <= n; i += step)
        search_step(set, samples + i, i, nearest, ties);
    if (i < n) {
        gr_complex tail[vectors * hn::MaxLanes(d)];
        std::copy(samples + i, samples + n, tail);
        search_step(set, tail, i, nearest, ties);
    }
    return ties.count(n);
}

size_t search_any_fold(const orbit_set& set, const gr_complex* samples, size_t n, int32_t* nearest,
                       int32_t* unsure)
{
    if (set.fold == 1)
        return search<search_vector<1>, 1>(set, samples, n, nearest, {set, 0, unsure});
    if (set.fold == 4 && set.count <= right_half::most)
        return search<search_right_half, 2>(right_half(set), samples, n, nearest, {set, 6, unsure});
    if (set.fold == 4)
        return search<search_vector<4>, 1>(set, samples, n, nearest, {set, 0, unsure});
    if (set.count <= packed_orbits)
        return search<search_packed, 2>(set, samples, n, nearest, {set, 4, unsure});
    return search<search_vector<2>, 1>(set, samples, n, nearest, {set, 0, unsure});
}

int search_exactly(const exact_set& set, gr_complexd sample)
{
    const hn::CappedTag<double, exact_set::step> d;
    const auto re = hn::Set(d, sample.real()), im = hn::Set(d, sample.imag());
    const auto far = hn::Set(d, std::numeric_limits<double>::max());
    auto least = far, nearest = hn::Zero(d), index = hn::Iota(d, 0);
    for (int k = 0; k < set.count; k += hn::Lanes(d)) {
        const auto dx = hn::Sub(re, hn::LoadU(d, set.re + k));
        const auto dy = hn::Sub(im, hn::LoadU(d, set.im + k));
        const auto distance = hn::MulAdd(dx, dx, hn::Mul(dy, dy));
        const auto closer = hn::And(hn::Lt(distance, least), hn::Lt(index, hn::Set(d, set.count)));
        nearest = hn::IfThenElse(closer, index, nearest);
        least = hn::IfThenElse(closer, distance, least);
        index = hn::Add(index, hn::Set(d, hn::Lanes(d)));
    }
    const auto winners = hn::Eq(least, hn::MinOfLanes(d, least));
    return hn::GetLane(hn::MinOfLanes(d, hn::IfThenElse(winners, nearest, far)));
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(search_any_fold);
HWY_EXPORT(search_exactly);

size_t find_nearest(const orbit_set& set, const gr_complex* samples, size_t n, int32_t* nearest,
                    int32_t* unsure)
{
    return HWY_DYNAMIC_DISPATCH(search_any_fold)(set, samples, n, nearest, unsure);
}

int find_nearest(const exact_set& set, gr_complexd sample)
{
    return HWY_DYNAMIC_DISPATCH(search_exactly)(set, sample);
}

} // namespace gr::pnc
#endif
