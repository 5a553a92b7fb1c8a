// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/sequences.h"

namespace gr::pnc
{

//! XORs the PN bytes into a message, from a place that the key chooses. Twice undoes it.
inline void scramble(bytes& message, size_t key)
{
    const bytes& sequence = pn_bytes();
    size_t at = key * 1531 % pn_period;
    for (uint8_t& byte : message) {
        byte ^= sequence[at];
        at = at + 1 < pn_period ? at + 1 : 0;
    }
}

} // namespace gr::pnc
