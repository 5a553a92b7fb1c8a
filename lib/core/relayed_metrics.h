// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>

namespace gr::pnc
{

/*!
 * Soft detection at an end node of a label that the relay may itself have detected wrongly.
 *
 * The node knows its own symbol and the relay's fade state and SNR. For each symbol of the partner
 * it can therefore tell how likely the relay was to send each label.
 */
class relayed_metrics
{
public:
    //! `table` holds the map of each grid cell, and must outlive this.
    relayed_metrics(codebook::sptr book, const std::vector<uint16_t>& table, side node);

    /*!
     * For each bit label of the partner, a row with the distance from the superposed point to the
     * nearest one of each cluster, in units of the weaker link's gain.
     */
    const float* cluster_gaps(int cell, int own_symbol);

    //! The same where the partner sent alone, and the relay's label is its symbol.
    const float* lone_gaps() const { return d_lone.data(); }

    /*!
     * LLRs of the partner's bits, positive for a one, written `step` apart.
     *
     * \param label_costs -ln p(received | label), up to a constant
     * \param amplitude the square root of the weaker link's SNR at the relay
     */
    void llrs(const float* gaps, float amplitude, const float* label_costs, int labels, float* out,
              size_t step) const;

private:
    codebook::sptr d_book;
    const std::vector<uint16_t>& d_table;
    side d_node;
    size_t d_labels, d_entry_size;
    std::vector<float> d_lone;
    std::vector<int> d_keys; // a direct-mapped cache of cluster_gaps()
    std::unique_ptr<float[]> d_entries;
};

} // namespace gr::pnc
