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
        const float error = 0x1p-19f + 0x1p-23f * (1 << index_bits);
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

//! Takes a score into the best two so far.
template <typename V>
HWY_INLINE void rank(V score, V& best, V& second)
{
    second = hn::Max(second, hn::Min(best, score));
    best = hn::Max(best, score);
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
        rank(score, best, second);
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

/*!
 * Up to 16 orbits, with two contenders from each: a point, and the one before it in its orbit.
 * Of an orbit of four, those are the points in the first and the fourth quadrant, since no other
 * can be nearest to a sample that is turned to within 45 degrees of the real axis.
 */
struct contenders {
    static constexpr int most = 16, index_bits = 4;

    explicit contenders(const orbit_set& set) : count(set.count)
    {
        // With this added no score near the best is negative, so scores compare as integers.
        const float lift = 0.5f * set.level * set.reach * set.reach;
        for (int k = 0; k < count; k++) {
            const float x = set.re[k], y = set.im[k];
            const bool left = set.fold == 4 && x < 0, below = set.fold == 4 && y < 0;
            turn[k] = 2 * left + (left != below);
            re[k] = set.fold == 2 ? x : std::abs(left == below ? x : y);
            im[k] = set.fold == 2 ? y : std::abs(left == below ? y : x);
            offset[k] = lift - set.half_power[k];
        }
    }

    int count;
    float re[most] = {}, im[most] = {}, offset[most] = {};
    int32_t turn[most] = {}; //!< that gives this point
};

//! Loads samples. For orbits of four it turns them towards the real axis, and says how many times.
template <int fold>
HWY_INLINE indices load_turned(const gr_complex* samples, vec& re, vec& im)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    vec x = hn::Zero(d), y = x;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(samples), x, y);
    re = x;
    im = y;
    if (fold == 2)
        return hn::Zero(di);
    const auto sideways = hn::Gt(hn::Abs(y), hn::Abs(x));
    const vec along = hn::IfThenElse(sideways, y, x);
    re = hn::Abs(along);
    im = hn::Xor(hn::IfThenElse(sideways, hn::Neg(x), y), hn::And(along, hn::SignBit(d)));
    const indices backwards = hn::ShiftRight<31>(hn::BitCast(di, along));
    return hn::OrAnd(hn::IfThenElseZero(hn::RebindMask(di, sideways), hn::Set(di, 1)), backwards,
                     hn::Set(di, 2));
}

//! The better score of orbit k's contenders, with k in place of its last bits to save the blends.
template <int fold>
HWY_INLINE indices packed_score(const contenders& set, int k, vec re, vec im)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const vec x = hn::Set(d, set.re[k]), y = hn::Set(d, set.im[k]);
    const vec offset = hn::Set(d, set.offset[k]);
    const vec score = fold == 2 ? hn::Add(hn::Abs(hn::MulAdd(re, x, hn::Mul(im, y))), offset)
                                : hn::Max(hn::MulAdd(re, x, hn::MulAdd(im, y, offset)),
                                          hn::MulAdd(re, y, hn::NegMulAdd(im, x, offset)));
    return hn::OrAnd(hn::Set(di, k), hn::BitCast(di, score), hn::Set(di, -contenders::most));
}

//! table[orbit] for each lane. Shuffles are several times as fast as a gather.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> look_up(Tag d, const hn::TFromD<Tag>* table, indices orbit)
{
    const hn::RebindToSigned<floats> di;
    const int lanes = hn::Lanes(d);
    const auto within = hn::IndicesFromVec(d, hn::And(orbit, hn::Set(di, lanes - 1)));
    auto found = hn::TableLookupLanes(hn::LoadU(d, table), within);
    for (int first = lanes; first < contenders::most; first += lanes)
        found = hn::IfThenElse(hn::RebindMask(d, hn::Gt(orbit, hn::Set(di, first - 1))),
                               hn::TableLookupLanes(hn::LoadU(d, table + first), within), found);
    return found;
}

//! Decides between the contenders of the orbit that won, and writes the result.
template <int fold>
HWY_INLINE void settle(const contenders& set, vec re, vec im, indices turns, indices best,
                       indices second, size_t start, int32_t* nearest, near_ties& ties)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const indices orbit = hn::And(best, hn::Set(di, contenders::most - 1));
    const vec x = look_up(d, set.re, orbit), y = look_up(d, set.im, orbit);
    const vec dx = fold == 2 ? hn::Add(x, x) : hn::Sub(x, y), dy = hn::Add(y, fold == 2 ? y : x);
    const vec lead = hn::MulAdd(re, dx, hn::Mul(im, dy)); // of the point over the one before it
    turns = hn::Add(turns, hn::ShiftRight<31>(hn::BitCast(di, lead)));
    if (fold == 4)
        turns = hn::Add(turns, look_up(di, set.turn, orbit));
    const indices index = hn::OrAnd(hn::ShiftLeft<fold / 2>(orbit), turns, hn::Set(di, fold - 1));
    hn::StoreU(index, di, nearest + start);
    const vec top = hn::BitCast(d, best);
    ties.check(start, re, im, top, hn::Max(hn::BitCast(d, second), hn::Sub(top, hn::Abs(lead))));
}

//! Searches two vectors of samples among few orbits.
template <int fold>
HWY_INLINE void search_packed(const contenders& set, const gr_complex* samples, size_t start,
                              int32_t* nearest, near_ties& ties)
{
    const floats d;
    const hn::RebindToSigned<floats> di;
    const size_t lanes = hn::Lanes(d);
    vec re0, im0, re1, im1; // SVE has no arrays of vectors.
    const indices turns0 = load_turned<fold>(samples, re0, im0);
    const indices turns1 = load_turned<fold>(samples + lanes, re1, im1);
    indices best0 = hn::Zero(di), best1 = best0, second0 = best0, second1 = best0;
#pragma GCC unroll 4
    for (int k = 0; k < set.count; k++) {
        rank(packed_score<fold>(set, k, re0, im0), best0, second0);
        rank(packed_score<fold>(set, k, re1, im1), best1, second1);
    }
    settle<fold>(set, re0, im0, turns0, best0, second0, start, nearest, ties);
    settle<fold>(set, re1, im1, turns1, best1, second1, start + lanes, nearest, ties);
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
    if (set.count > contenders::most)
        return set.fold == 2
                   ? search<search_vector<2>, 1>(set, samples, n, nearest, {set, 0, unsure})
                   : search<search_vector<4>, 1>(set, samples, n, nearest, {set, 0, unsure});
    const near_ties ties(set, contenders::index_bits, unsure);
    return set.fold == 2 ? search<search_packed<2>, 2>(contenders(set), samples, n, nearest, ties)
                         : search<search_packed<4>, 2>(contenders(set), samples, n, nearest, ties);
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
