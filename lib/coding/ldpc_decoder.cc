// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_decoder.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/ldpc_decoder.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pnc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using levels = hn::CappedTag<int8_t, 64>;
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
 * Updates the `size` checks of one row, and says whether they all held before. Each column is read
 * at `in`, and written twice in a row at `out`, so that the next row can read it at any turn.
 */
bool update_row(const int8_t* const* in, int8_t* const* out, int8_t* messages, int degree, int size)
{
    const levels d;
    const sizes du;
    const int lanes = hn::Lanes(d);
    const auto zero = hn::Zero(d);
    const auto magnitude = [&](auto x) HWY_ATTR { return hn::BitCast(du, hn::Abs(x)); };
    alignas(64) int8_t others[ldpc_graph::max_degree][64];
    bool held = true;
    // Backwards, so that the start's second copy covers what the last vector writes too much.
    for (int at = (size - 1) / lanes * lanes; at >= 0; at -= lanes, messages += degree * lanes) {
        auto parity = zero, signs = zero;
        auto least = hn::Set(du, 127), rest = least;
        for (int e = 0; e < degree; e++) {
            const auto total = hn::LoadU(d, in[e] + at);
            const auto other = hn::SaturatedSub(total, hn::Load(d, messages + e * lanes));
            hn::Store(other, d, others[e]);
            parity = hn::Xor(parity, total);
            signs = hn::Xor(signs, other);
            const auto certainty = magnitude(other), larger = hn::Max(certainty, least);
            rest = e < 2 ? larger : combine(rest, larger);
            least = hn::Min(certainty, least);
        }
        held &= hn::AllFalse(d, hn::And(hn::Lt(parity, zero), hn::FirstN(d, size - at)));
        const auto most = hn::Set(du, ldpc_decoder::max_message);
        const auto to_least = hn::Min(rest, most), to_rest = hn::Min(combine(rest, least), most);
        for (int e = 0; e < degree; e++) {
            const auto other = hn::Load(d, others[e]);
            const auto said =
                hn::BitCast(d, hn::IfThenElse(hn::Eq(magnitude(other), least), to_least, to_rest));
            const auto message =
                hn::IfThenElse(hn::Lt(hn::Xor(signs, other), zero), hn::Neg(said), said);
            hn::Store(message, d, messages + e * lanes);
            const auto total = hn::SaturatedAdd(other, message);
            hn::Store(total, d, out[e] + at);
            hn::StoreU(total, d, out[e] + size + at);
        }
    }
    return held;
}

} // namespace gr::pnc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pnc
{

HWY_EXPORT(update_row);

namespace
{

constexpr int widest = 64; // vector

int8_t* aligned(std::vector<int8_t>& store, size_t size)
{
    store.resize(std::max(store.size(), size + widest));
    return store.data() + (-reinterpret_cast<uintptr_t>(store.data()) & (widest - 1));
}

} // namespace

bool ldpc_decoder::decode(const ldpc_graph& code, std::vector<int8_t>& levels)
{
    const int size = code.lifting, padded = (size + widest - 1) / widest * widest;
    // A column is held turned by its last row's shift, and moves between two places.
    struct column {
        int8_t *now, *next;
        int turn;
    } columns[68];
    int8_t* place = aligned(d_columns, 4 * padded * code.columns());
    for (int c = 0; c < code.columns(); c++, place += 4 * padded) {
        columns[c] = {place, place + 2 * padded, 0};
        std::memcpy(place, &levels[c * size], size);
        std::memcpy(place + size, &levels[c * size], size);
    }
    size_t edges = 0;
    for (const auto& row : code.rows)
        edges += row.size();
    int8_t* const messages = aligned(d_messages, edges * padded);
    std::fill_n(messages, edges * padded, 0);

    const auto update = HWY_DYNAMIC_DISPATCH(update_row);
    bool holds = false;
    for (int round = 0; round < max_rounds && !holds; round++) {
        int8_t* row_messages = messages;
        holds = round > 0; // At first the unsent columns are zero, which proves nothing.
        for (size_t r = 0; r < code.rows.size() && !(holds && r == ldpc_graph::core_rows); r++) {
            const int8_t* in[ldpc_graph::max_degree];
            int8_t* out[ldpc_graph::max_degree];
            int degree = 0;
            for (const auto& [index, shift] : code.rows[r]) {
                column& each = columns[index];
                in[degree] = each.now + shift - each.turn + (shift < each.turn ? size : 0);
                out[degree++] = each.next;
                each = {each.next, each.now, shift};
            }
            holds &= update(in, out, row_messages, degree, size);
            row_messages += degree * padded;
        }
    }
    for (int c = 0; c < code.message_columns; c++)
        std::memcpy(&levels[c * size], columns[c].now + size - columns[c].turn, size);
    return holds;
}

} // namespace gr::pnc
#endif
