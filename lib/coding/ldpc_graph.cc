// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_graph.h"
#include "coding/bits.h"
#include "coding/ldpc_tables.h"
#include "core/checks.h"

namespace gr::pnc
{

ldpc_graph::ldpc_graph(int message_bits, int coded_bits)
    : message_bits(require_within("an LDPC message's bits", message_bits, 24, max_message_bits)),
      coded_bits(require_within("an LDPC codeword's bits", coded_bits, message_bits, 1e6)),
      lifting(max_lifting + 1)
{
    // Sections 7.2.2 and 5.2.2 choose the base graph and the lifting.
    const int k = message_bits;
    const bool second = k <= 308 || (k <= max_low_rate_bits && 100 * k <= 67 * coded_bits);
    message_columns = second ? 10 : 22;
    const int filled = !second ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
    int set = 0;
    for (int candidate = 0; candidate < 8; candidate++) {
        int size = candidate ? 2 * candidate + 1 : 2;
        while (size * filled < k)
            size *= 2;
        if (size < lifting) {
            lifting = size;
            set = candidate;
        }
    }
    const int parity = ceil_div(coded_bits - (k - 2 * lifting), lifting);
    rows.resize(std::clamp(parity, core_rows, second ? 42 : 46));
    const base_edge* first = second ? base_graph_2 : base_graph_1;
    const base_edge* last = second ? std::end(base_graph_2) : std::end(base_graph_1);
    for (const base_edge* each = first; each != last && each->row < rows.size(); each++)
        rows[each->row].push_back({each->column, each->shifts[set] % lifting});
}

} // namespace gr::pnc
