// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/ldpc_graph.h"

#include <cstdint>

namespace gr::pnc
{

/*!
 * Layered belief propagation on 8-bit levels, which are positive for a zero.
 *
 * A check tells its least certain bit what all the others say together, and tells the others what
 * all say together (Jones's approximate min*). That is within about 0.1 dB of the exact rule.
 */
class PNC_API ldpc_decoder
{
public:
    static constexpr float levels_per_unit = 6; //!< of a log-likelihood ratio
    static constexpr int max_input = 80, max_message = 46;
    static constexpr int max_rounds = 30;

    //! Refines the levels of the message's columns. True once the core rows hold.
    bool decode(const ldpc_graph& code, std::vector<int8_t>& levels);

private:
    std::vector<int8_t> d_columns, d_messages;
};

} // namespace gr::pnc
