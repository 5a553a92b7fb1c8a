// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/pair_metrics.h"

namespace gr::pnc
{

/*!
 * Square Gray QAM with 2, 4, 6 or 8 bits and unit mean energy, by bit label. The even bits choose
 * the I level and the odd ones the Q level. Bits 0 and 1 are the signs, and the best protected.
 */
const std::vector<gr_complex>& qam_points(int bits);

//! What one sender may have sent on a cell.
struct alphabet {
    const std::vector<gr_complex>* points; //!< by bit label; null if it is silent
    int bits;
    bool is_qam; //!< Otherwise it has at most 16 points.
};

// These write LLRs, positive for a one, for the first n cells of a row: bit j of cell i goes to
// llrs[j * n + i]. They may write 16 values beyond the end.

//! Of the sender with the channel h_a, whatever the one with h_b sent. `noise` is for each cell.
void sender_llrs(const pair_metrics& row, size_t n, alphabet wanted, alphabet other,
                 const float* noise, float* llrs);

//! Of the XOR of the labels of two senders of the same QAM.
void qam_xor_llrs(const pair_metrics& row, size_t n, int bits, const float* noise, float* llrs);

} // namespace gr::pnc
