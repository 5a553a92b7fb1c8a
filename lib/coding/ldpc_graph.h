// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/api.h>

#include <algorithm>
#include <vector>

namespace gr::pnc
{

/*!
 * The LDPC code of 5G NR (3GPP TS 38.212) for one length of message and of codeword.
 *
 * Its bits lie in columns of `lifting` each: the message, zeros that fill its columns, and then
 * one column of parity for each row. The first two columns and the zeros are not sent.
 */
struct PNC_API ldpc_graph {
    static constexpr int max_lifting = 384;
    static constexpr int max_message_bits = 8448;
    static constexpr int max_low_rate_bits = 3840; //!< Beyond this, rates under 1/3 only repeat.
    static constexpr int core_rows = 4;
    static constexpr int max_degree = 19;

    //! Check i of a row takes bit (i + shift) mod lifting of the column.
    struct edge {
        int column, shift;
    };

    ldpc_graph(int message_bits, int coded_bits);

    int columns() const { return message_columns + int(rows.size()); }

    //! Calls visit(coded, bit, count) for each run of coded bits that are consecutive bits.
    template <typename Visit>
    void for_sent_runs(Visit visit) const
    {
        const int starts[] = {2 * lifting, message_columns * lifting};
        const int ends[] = {message_bits, columns() * lifting};
        for (int coded = 0, part = 0; coded < coded_bits; part ^= 1) {
            const int count = std::min(ends[part] - starts[part], coded_bits - coded);
            visit(coded, starts[part], count);
            coded += count;
        }
    }

    int message_bits, coded_bits, lifting, message_columns;
    std::vector<std::vector<edge>> rows; //!< those of which parity is sent
};

} // namespace gr::pnc
