// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/bits.h"

namespace gr::pnc
{

//! Spreads the coded bits of one row of cells over its cells, and over the bits of their labels.
class interleaver
{
public:
    interleaver(int cells, int bits);

    //! The coded bits in a row.
    size_t size() const { return d_places.size(); }

    //! The bit label of each cell of `rows` rows. Coded bits take a byte each, and zeros fill up.
    bytes labels(bytes coded, int rows) const;

    //! Appends one row's LLRs to `llrs` in the code's order. `planes` has a row for each bit.
    void deinterleave(const std::vector<float>& planes, std::vector<float>& llrs) const
    {
        llrs.resize(llrs.size() + planes.size());
        float* out = &llrs[llrs.size() - planes.size()];
        for (int place : d_places)
            *out++ = planes[place];
    }

private:
    size_t d_cells;
    int d_bits;
    std::vector<int> d_places; // coded bit j is at bit * cells + cell
};

} // namespace gr::pnc
