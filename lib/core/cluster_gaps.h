// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include <gnuradio/pnc/codebook.h>

#include <algorithm>

namespace gr::pnc
{

//! The gap to a cluster that the relay cannot decide for.
constexpr float unreachable_gap = 1e3;

//! The length of a row of gaps, which has room for the labels of any map.
inline size_t gap_row_length(const codebook& book)
{
    return std::max(book.bc_sets().rbegin()->first, book.size());
}

//! What an end node knows of the relay's decision.
struct relay_view {
    gr_complex h_a, h_b;
    int map;
    const std::vector<uint8_t>& symbols; //!< those among which the relay decides
};

/*!
 * For each bit label of the partner, writes a row with the distance from the superposed point to
 * the nearest one of each cluster, in units of sqrt(`unit_power`).
 */
inline void find_cluster_gaps(const codebook& book, const relay_view& relay, side node,
                              int own_symbol, float unit_power, float* gaps)
{
    const auto& points = book.points();
    const auto& partners = book.bit_symbols();
    const uint8_t* square = book.square(relay.map);
    const size_t size = book.size(), row = gap_row_length(book), count = partners.size() * row;
    gr_complex from_a[codebook::max_points], from_b[codebook::max_points];
    for (size_t i = 0; i < size; i++) {
        from_a[i] = relay.h_a * points[i];
        from_b[i] = relay.h_b * points[i];
    }
    std::fill_n(gaps, count, unreachable_gap * unreachable_gap);
    for (size_t bits = 0; bits < partners.size(); bits++) {
        const gr_complex sent = node == side::a ? from_a[own_symbol] + from_b[partners[bits]]
                                                : from_a[partners[bits]] + from_b[own_symbol];
        for (int b : relay.symbols) {
            const gr_complex rest = sent - from_b[b];
            for (int a : relay.symbols) {
                float& gap = gaps[bits * row + square[a * size + b]];
                gap = std::min(gap, power(rest - from_a[a]));
            }
        }
    }
    std::transform(gaps, gaps + count, gaps, [=](float x) { return std::sqrt(x / unit_power); });
}

} // namespace gr::pnc
