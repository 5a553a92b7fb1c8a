// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "core/nearest_point.h"
#include <gnuradio/pnc/denoiser.h>

#include <algorithm>

namespace gr::pnc
{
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
    : d_book(std::move(book)), d_orbits(std::make_unique<orbit_set>())
{
    require(d_book != nullptr, "the codebook is missing");
    std::vector<int> image;
    for (const auto& [fold, turn] : {std::pair{4, gr_complex(0, 1)}, {2, -1}, {1, 1}}) {
        image = turned(d_book->points(), turn);
        d_orbits->fold = fold;
        if (!image.empty())
            break;
    }

    const int size = d_book->size();
    std::vector<bool> listed(size * size);
    for (int pair = 0; pair < size * size; pair++) {
        if (listed[pair])
            continue;
        for (int turn = 0, a = pair / size, b = pair % size; turn < d_orbits->fold; turn++) {
            listed[a * size + b] = true;
            d_pair_a.push_back(a);
            d_pair_b.push_back(b);
            a = image[a];
            b = image[b];
        }
    }
    d_orbits->count = d_pair_a.size() / d_orbits->fold;
    d_broadcast.resize(d_pair_a.size());
    set_channel(1, 1);
}

denoiser::~denoiser() = default;

int denoiser::set_channel(gr_complex h_a, gr_complex h_b)
{
    require(is_finite(h_a) && is_finite(h_b), "the channel must be finite, not ", h_a, ", ", h_b);
    // Scores are divided by the channel's size, so that no level underflows or overflows them.
    const float level = std::max({std::abs(h_a.real()), std::abs(h_a.imag()), std::abs(h_b.real()),
                                  std::abs(h_b.imag()), 1e-37f});
    const gr_complex unit_a = h_a / level, unit_b = h_b / level;
    const auto& points = d_book->points();
    for (int k = 0; k < d_orbits->count; k++) {
        const int first = k * d_orbits->fold;
        const gr_complex point =
            unit_a * points[d_pair_a[first]] + unit_b * points[d_pair_b[first]];
        d_orbits->re[k] = point.real();
        d_orbits->im[k] = point.imag();
        d_orbits->half_power[k] = 0.5f * level * power(point);
    }

    const int map = d_book->select(h_a, h_b);
    if (map != d_map) {
        d_map = map;
        const uint8_t* square = d_book->square(map);
        const auto& bc_points = d_book->bc_points(map);
        for (size_t i = 0; i < d_broadcast.size(); i++)
            d_broadcast[i] = bc_points[square[d_pair_a[i] * points.size() + d_pair_b[i]]];
    }
    return map;
}

size_t denoiser::process(const gr_complex* in, size_t n, gr_complex* out)
{
    constexpr size_t batch = 512;
    alignas(64) int32_t nearest[batch];
    // As 64-bit words a point moves in one instruction instead of two.
    using word = uint64_t __attribute__((may_alias, aligned(4)));
    const auto* broadcast = reinterpret_cast<const word*>(d_broadcast.data());

    size_t bad = 0;
    for (size_t start = 0; start < n; start += batch) {
        const size_t count = std::min(batch, n - start);
        const bool clean = find_nearest(*d_orbits, in + start, count, nearest);
        auto* words = reinterpret_cast<word*>(out + start);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            words[i] = broadcast[nearest[i]];
        for (size_t i = start; !clean && i < start + count; i++) {
            if (!is_finite(in[i])) {
                out[i] = 0;
                bad++;
            }
        }
    }
    return bad;
}

} // namespace gr::pnc
