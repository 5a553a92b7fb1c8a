// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::pnc
{

/*!
 * Soft and hard ML detection of y = h_a x_a + h_b x_b + noise, where every sample has a channel of
 * its own, as the subcarriers of an OFDM symbol do. For one sender, give B the single point zero.
 */
class pair_metrics
{
public:
    //! For rows of n samples.
    explicit pair_metrics(size_t n);

    //! The caller fills the first n values of these before detect().
    std::vector<gr_complex> y, h_a, h_b;

    //! The sets hold up to 16 points, in the order of their bit labels.
    void detect(const std::vector<gr_complex>& points_a, const std::vector<gr_complex>& points_b);

    //! The labels of the nearest pair.
    int nearest_a(size_t i) const { return d_nearest[i] >> 4; }
    int nearest_b(size_t i) const { return d_nearest[i] & 15; }

    /*!
     * Max-log LLRs of the XOR of the two labels, positive for a one: bit j of sample i goes to
     * llrs[j * n + i], with j = 0 the least significant. `noise` is for each sample.
     */
    void xor_llrs(int bits, const float* noise, float* llrs) const;

private:
    size_t d_count, d_stride;
    std::vector<float> d_least; // for each XOR of labels, a row of least squared distances
    std::vector<int32_t> d_nearest;
};

} // namespace gr::pnc
