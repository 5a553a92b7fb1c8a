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

    //! The LLRs of `rows` rows in the code's order. In `planes` a row has its cells for each bit.
    void deinterleave(const std::vector<float>& planes, int rows, std::vector<float>& llrs) const
    {
        llrs.resize(rows * size());
        float* out = llrs.data();
        for (int row = 0; row < rows; row++)
            for (int place : d_places)
                *out++ = planes[row * size() + place];
    }

private:
    size_t d_cells;
    int d_bits;
    std::vector<int> d_places; // coded bit j is at bit * cells + cell
};

} // namespace gr::pnc
