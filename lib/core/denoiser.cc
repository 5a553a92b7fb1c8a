// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "core/nearest_point.h"
#include <gnuradio/pnc/denoiser.h>

#include <algorithm>

namespace gr::pnc
{

//! h_a x_a + h_b x_b for every pair, in the same order for the fast search and the exact one.
struct superposed_set {
    orbit_set orbits;
    exact_set exact;
    float largest_point; //!< of the codebook
};

namespace
{

//! Where a turn takes each point; empty if the set does not have that symmetry.
std::vector<int> turned(const std::vector<gr_complex>& points, gr_complex turn)
{
    std::vector<int> image;
    for (gr_complex point : points) {
        const auto match = std::find_if(points.begin(), points.end(), [&](gr_complex other) {
            return power(other - point * turn) < 1e-13f;
        });
        if (match == points.end())
            return {};
        image.push_back(match - points.begin());
    }
    return image;
}

} // namespace

denoiser::denoiser(codebook::sptr book)
    : d_book(std::move(book)), d_set(std::make_unique<superposed_set>())
{
    require(d_book != nullptr, "the codebook is missing");
    orbit_set& orbits = d_set->orbits;
    std::vector<int> image;
    for (const auto& [fold, turn] : {std::pair{4, gr_complex(0, 1)}, {2, -1}, {1, 1}}) {
        image = turned(d_book->points(), turn);
        orbits.fold = fold;
        if (!image.empty())
            break;
    }

    const int size = d_book->size();
    std::vector<bool> listed(size * size);
    for (int pair = 0; pair < size * size; pair++) {
        if (listed[pair])
            continue;
        for (int turn = 0, a = pair / size, b = pair % size; turn < orbits.fold; turn++) {
            listed[a * size + b] = true;
            d_pair_a.push_back(a);
            d_pair_b.push_back(b);
            a = image[a];
            b = image[b];
        }
    }
    orbits.count = d_pair_a.size() / orbits.fold;
    d_set->exact.count = d_pair_a.size();
    for (gr_complex point : d_book->points())
        d_set->largest_point = std::max(d_set->largest_point, std::abs(point));
    d_broadcast.resize(d_pair_a.size() + 1); // The last stays zero.
    set_channel(1, 1);
}

denoiser::~denoiser() = default;

int denoiser::set_channel(gr_complex h_a, gr_complex h_b)
{
    require(is_finite(h_a) && is_finite(h_b), "the channel must be finite, not ", h_a, ", ", h_b);
    const auto& points = d_book->points();
    gr_complexd from_a[codebook::max_points], from_b[codebook::max_points];
    for (size_t i = 0; i < points.size(); i++) {
        from_a[i] = gr_complexd(h_a) * gr_complexd(points[i]);
        from_b[i] = gr_complexd(h_b) * gr_complexd(points[i]);
    }
    exact_set& exact = d_set->exact;
    for (int i = 0; i < exact.count; i++) {
        const gr_complexd point = from_a[d_pair_a[i]] + from_b[d_pair_b[i]];
        exact.re[i] = point.real();
        exact.im[i] = point.imag();
    }

    // Scores are divided by the channel's size, so that no level underflows or overflows them.
    orbit_set& orbits = d_set->orbits;
    const double size_a = std::sqrt(power(gr_complexd(h_a)));
    const double size_b = std::sqrt(power(gr_complexd(h_b)));
    orbits.level = std::clamp(size_a + size_b, 1e-37, 1e37);
    const double scale = 1.0 / orbits.level;
    orbits.reach = std::max(1.0, (size_a + size_b) * scale) * d_set->largest_point;
    for (int k = 0; k < orbits.count; k++) {
        const gr_complexd point(exact.re[k * orbits.fold], exact.im[k * orbits.fold]);
        orbits.re[k] = scale * point.real();
        orbits.im[k] = scale * point.imag();
        orbits.half_power[k] = 0.5 * scale * power(point);
    }

    const int map = d_book->select(h_a, h_b);
    if (map != d_map) {
        d_map = map;
        const uint8_t* square = d_book->square(map);
        const auto& bc_points = d_book->bc_points(map);
        for (size_t i = 0; i < d_pair_a.size(); i++)
            d_broadcast[i] = bc_points[square[d_pair_a[i] * points.size() + d_pair_b[i]]];
    }
    return map;
}

size_t denoiser::process(const gr_complex* in, size_t n, gr_complex* out)
{
    constexpr size_t batch = 512;
    alignas(64) int32_t nearest[batch], unsure[batch];
    // As 64-bit words a point moves in one instruction instead of two.
    using word = uint64_t __attribute__((may_alias, aligned(4)));
    const auto* broadcast = reinterpret_cast<const word*>(d_broadcast.data());

    const int silence = d_pair_a.size();
    size_t bad = 0;
    for (size_t start = 0; start < n; start += batch) {
        const size_t count = std::min(batch, n - start);
        const size_t ties = find_nearest(d_set->orbits, in + start, count, nearest, unsure);
        for (size_t tie = 0; tie < ties; tie++) {
            const gr_complex sample = in[start + unsure[tie]];
            const bool finite = is_finite(sample);
            nearest[unsure[tie]] = finite ? find_nearest(d_set->exact, sample) : silence;
            bad += !finite;
        }
        auto* words = reinterpret_cast<word*>(out + start);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            words[i] = broadcast[nearest[i]];
    }
    return bad;
}

gr_complex denoiser::decide(gr_complexd sample) const
{
    return d_broadcast[find_nearest(d_set->exact, sample)];
}

} // namespace gr::pnc
