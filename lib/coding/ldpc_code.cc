// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_code.h"

#include <cmath>

namespace gr::pnc
{

namespace
{

//! sum[i] ^= column[(i + shift) mod size]
void add_turned(uint8_t* __restrict sum, const uint8_t* __restrict column, int shift, int size)
{
    for (int i = 0; i < size - shift; i++)
        sum[i] ^= column[shift + i];
    for (int i = 0; i < shift; i++)
        sum[size - shift + i] ^= column[i];
}

} // namespace

const ldpc_graph& ldpc_code::graph(int message_bytes, int coded_bits)
{
    if (d_graphs.size() > 64)
        d_graphs.clear();
    return d_graphs.try_emplace({message_bytes, coded_bits}, 8 * message_bytes, coded_bits)
        .first->second;
}

bytes ldpc_code::encode(const bytes& message, int coded_bits)
{
    const ldpc_graph& code = graph(message.size(), coded_bits);
    const int size = code.lifting, first = code.message_columns;
    bytes bits = unpack_bits(message), sum(size);
    bits.resize(code.columns() * size);

    // In the sum of the core rows all parity cancels, but for one turn of the first column.
    int turn = 0;
    for (int row = 0; row < ldpc_graph::core_rows; row++) {
        for (const auto& [column, shift] : code.rows[row]) {
            if (column < first)
                add_turned(sum.data(), &bits[column * size], shift, size);
            turn ^= column == first ? shift : 0; // Of its three shifts, two are equal.
        }
    }
    add_turned(&bits[first * size], sum.data(), (size - turn) % size, size);
    // Each other row ends in one new column, which is not turned.
    for (size_t row = 0; row < code.rows.size(); row++) {
        const auto& edges = code.rows[row];
        for (size_t i = 0; i + 1 < edges.size() && row != ldpc_graph::core_rows - 1; i++)
            add_turned(&bits[edges.back().column * size], &bits[edges[i].column * size],
                       edges[i].shift, size);
    }

    bytes coded(coded_bits);
    code.for_sent_runs([&](int at, int bit, int n) { std::copy_n(&bits[bit], n, &coded[at]); });
    return coded;
}

bool ldpc_code::decode(const std::vector<float>& llrs, bytes& message)
{
    constexpr float most = ldpc_decoder::max_input;
    const ldpc_graph& code = graph(message.size(), llrs.size());
    d_levels.assign(code.columns() * code.lifting, 0);
    std::fill(&d_levels[code.message_bits], &d_levels[code.message_columns * code.lifting], 127);
    code.for_sent_runs([&](int at, int bit, int n) {
        const float* __restrict in = &llrs[at];
        int8_t* __restrict out = &d_levels[bit];
        for (int i = 0; i < n; i++) { // In this order, NaN comes out as a number.
            const float level = out[i] - ldpc_decoder::levels_per_unit * in[i];
            out[i] = int(std::max(-most, std::min(most, level)) + 128.5f) - 128;
        }
    });
    const bool holds = d_decoder.decode(code, d_levels);
    const int8_t* level = d_levels.data();
    for (uint8_t& byte : message) {
        uint64_t signs = 0;
        for (int bit = 0; bit < 8; bit++)
            signs |= uint64_t(uint8_t(*level++)) << 8 * bit;
        byte = (signs >> 7 & 0x0101010101010101) * 0x8040201008040201 >> 56; // gathers the eight
    }
    return holds;
}

} // namespace gr::pnc
