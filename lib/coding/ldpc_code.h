// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/bits.h"
#include "coding/ldpc_decoder.h"

#include <map>

namespace gr::pnc
{

//! 5G NR's LDPC codes, with the bits of redundancy version 0. Coded bits take one byte each.
class PNC_API ldpc_code
{
public:
    bytes encode(const bytes& message, int coded_bits);

    //! `llrs` are positive for a one. False if the checks do not hold; `message` is then a guess.
    bool decode(const std::vector<float>& llrs, bytes& message);

private:
    const ldpc_graph& graph(int message_bytes, int coded_bits);

    std::map<std::pair<int, int>, ldpc_graph> d_graphs;
    ldpc_decoder d_decoder;
    std::vector<int8_t> d_levels;
};

} // namespace gr::pnc
