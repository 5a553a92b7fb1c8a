// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/bits.h"

#include <numeric>

namespace gr::pnc
{

constexpr size_t pn_period = 32767;

//! The bits s[n] = s[n - 14] ^ s[n - 15] after the register 0x4a80, as bytes. It repeats.
inline const bytes& pn_bytes()
{
    static const bytes sequence = [] {
        bit_writer out;
        for (uint32_t n = 0, state = 0x4a80; n < 8 * pn_period; n++) {
            state = state << 1 | ((state >> 13 ^ state >> 14) & 1);
            out.put(state, 1);
        }
        return out.data();
    }();
    return sequence;
}

/*!
 * Place j of n, as j * stride mod n. The stride is the first coprime of n from 0.382 n up, the
 * golden section, so that any few consecutive j lie far apart.
 */
inline std::vector<int> golden_order(int n)
{
    int stride = (382 * n + 500) / 1000;
    while (std::gcd(stride, n) != 1)
        stride++;
    std::vector<int> order(n);
    for (int j = 1; j < n; j++)
        order[j] = order[j - 1] + stride - (order[j - 1] + stride >= n ? n : 0);
    return order;
}

} // namespace gr::pnc
