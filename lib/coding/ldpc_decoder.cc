// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_decoder.h"

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/ldpc_decoder.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr int widest = 64; // vector
using levels = hn::CappedTag<int8_t, widest>;
using sizes = hn::RebindToUnsigned<levels>;

//! ln(1 + exp(-x)), in levels.
HWY_INLINE hn::Vec<sizes> softness(hn::Vec<sizes> x)
{
    alignas(16) static constexpr uint8_t table[16] = {4, 4, 3, 3, 2, 2, 2, 2,
                                                      1, 1, 1, 1, 1, 1, 1, 0};
    const sizes du;
    const auto index = hn::Min(x, hn::Set(du, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(du, table[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(du, table), index);
#endif
}

//! The certainty of the XOR of two bits, given theirs.
HWY_INLINE hn::Vec<sizes> combine(hn::Vec<sizes> a, hn::Vec<sizes> b)
{
    const auto low = hn::Min(a, b), apart = hn::Sub(hn::Max(a, b), low);
    return hn::SaturatedSub(hn::Add(low, softness(hn::SaturatedAdd(a, b))), softness(apart));
}

/*!
 * A column is held turned by its last row's shift, and moves between two places. Its first vector
 * is repeated after its end, so that the next row can read it at any turn.
 */
struct ldpc_column {
    int8_t *now, *next;
    int turn;
};

/*!
 * Updates the checks of one row. A core row says whether they all held before. Any other row ends
 * in a column of parity that it alone has, and so need not tell anything.
 */
template <int degree, bool core>
bool update_row(const ldpc_graph::edge* edges, ldpc_column* columns, int8_t* messages, int size)
{
    constexpr int shared = core ? degree : degree - 1;
    const levels d;
    const sizes du;
    const int lanes = hn::Lanes(d);
    const auto zero = hn::Zero(d);
    const auto magnitude = [&](auto x) HWY_ATTR { return hn::BitCast(du, hn::Abs(x)); };

    const int8_t* in[degree];
    int8_t* out[degree];
    int start[degree]; // counted back from the column's end
    for (int e = 0; e < degree; e++) {
        ldpc_column& column = columns[edges[e].column];
        in[e] = column.now;
        out[e] = column.next;
        start[e] = edges[e].shift - column.turn;
        start[e] -= start[e] < 0 ? 0 : size;
        if (e < shared)
            column = {column.next, column.now, edges[e].shift};
    }

    bool held = true;
    for (int at = 0; at < size; at += lanes, messages += shared * lanes) {
        alignas(64) int8_t others[degree][hn::MaxLanes(d)]; // SVE has no arrays of vectors.
        auto parity = zero, signs = zero;
        auto least = hn::Set(du, 127), rest = least;
#pragma GCC unroll 19
        for (int e = 0; e < degree; e++) {
            const int from = start[e] + at, wrapped = from + (from >> 31 & size);
            auto other = hn::LoadU(d, in[e] + (e < shared ? wrapped : at));
            parity = hn::Xor(parity, other);
            if (e < shared)
                other = hn::SaturatedSub(other, hn::Load(d, messages + e * lanes));
            hn::Store(other, d, others[e]);
            signs = hn::Xor(signs, other);
            const auto certainty = magnitude(other), larger = hn::Max(certainty, least);
            rest = e < 2 ? larger : combine(rest, larger);
            least = hn::Min(certainty, least);
        }
        const auto used = hn::FirstN(d, std::min(size - at, lanes)); // It may count in 8 bits.
        if (core)
            held &= hn::AllFalse(d, hn::And(hn::Lt(parity, zero), used));
        const auto signed_as_all = [&](auto certainty) HWY_ATTR {
            const auto said =
                hn::BitCast(d, hn::Min(certainty, hn::Set(du, ldpc_decoder::max_message)));
            return hn::IfThenElse(hn::Lt(signs, zero), hn::Neg(said), said);
        };
        const auto to_least = signed_as_all(rest), to_rest = signed_as_all(combine(rest, least));
#pragma GCC unroll 19
        for (int e = 0; e < shared; e++) {
            const auto other = hn::Load(d, others[e]);
            const auto is_least = hn::Eq(hn::Abs(other), hn::BitCast(d, least));
            const auto said = hn::IfThenElse(is_least, to_least, to_rest);
            const auto message = hn::IfThenElse(hn::Lt(other, zero), hn::Neg(said), said);
            // Only what the total had room for is taken out again, or full totals would wear away.
            const auto total = hn::SaturatedAdd(other, message);
            hn::Store(hn::Sub(total, other), d, messages + e * lanes);
            hn::Store(total, d, out[e] + at);
        }
    }
    for (int e = 0; e < shared; e++)
        hn::StoreU(hn::Load(d, out[e]), d, out[e] + size);
    return held;
}

//! The base graphs' core rows have 8, 10 or 19 edges, and their other rows 3 to 10.
auto row_updater(int degree, bool core)
{
    static constexpr std::array outer{
        update_row<3, false>, update_row<4, false>, update_row<5, false>, update_row<6, false>,
        update_row<7, false>, update_row<8, false>, update_row<9, false>, update_row<10, false>};
    if (!core)
        return outer[degree - 3];
    if (degree == ldpc_graph::max_degree)
        return update_row<ldpc_graph::max_degree, true>;
    return degree == 8 ? update_row<8, true> : update_row<10, true>;
}

int8_t* aligned(std::vector<int8_t>& store, size_t size)
{
    store.resize(std::max(store.size(), size + widest));
    return store.data() + (-reinterpret_cast<uintptr_t>(store.data()) & (widest - 1));
}

bool decode_in_rounds(const ldpc_graph& code, int8_t* totals, std::vector<int8_t>& column_store,
                      std::vector<int8_t>& message_store)
{
    const int size = code.lifting, padded = (size + widest - 1) / widest * widest;
    const int room = padded + widest;
    ldpc_column columns[68];
    int8_t* place = aligned(column_store, 2 * room * code.columns());
    for (int c = 0; c < code.columns(); c++, place += 2 * room) {
        columns[c] = {place, place + room, 0};
        std::memcpy(place, totals + c * size, size);
        std::memcpy(place + size, totals + c * size, std::min(size, widest));
    }
    size_t edges = 0;
    for (const auto& row : code.rows)
        edges += row.size();
    int8_t* const messages = aligned(message_store, edges * padded);
    std::fill_n(messages, edges * padded, 0);

    bool holds = false;
    for (int round = 0; round < ldpc_decoder::max_rounds && !holds; round++) {
        int8_t* row_messages = messages;
        holds = round > 0; // At first the unsent columns are zero, which proves nothing.
        for (size_t r = 0; r < code.rows.size() && !(holds && r == ldpc_graph::core_rows); r++) {
            const int degree = code.rows[r].size();
            const bool core = r < ldpc_graph::core_rows;
            holds &= row_updater(degree, core)(code.rows[r].data(), columns, row_messages, size);
            row_messages += (degree - !core) * padded;
        }
    }
    for (int c = 0; c < code.message_columns; c++) {
        const int8_t* now = columns[c].now;
        std::rotate_copy(now, now + size - columns[c].turn, now + size, totals + c * size);
    }
    return holds;
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(decode_in_rounds);

bool ldpc_decoder::decode(const ldpc_graph& code, std::vector<int8_t>& levels)
{
    return HWY_DYNAMIC_DISPATCH(decode_in_rounds)(code, levels.data(), d_columns, d_messages);
}

} // namespace gr::pnc
#endif
