// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/interleaver.h"
#include "coding/sequences.h"

namespace gr::pnc
{

// A wrong label spoils all bits of its cell, so those lie as far apart in the code as they can.
interleaver::interleaver(int cells, int bits) : d_cells(cells), d_bits(bits)
{
    const std::vector<int> order = golden_order(cells);
    for (int round = 0; round < bits; round++)
        for (int j = 0; j < cells; j++)
            d_places.push_back((j + round) % bits * cells + order[j]);
}

bytes interleaver::labels(bytes coded, int rows) const
{
    const size_t width = d_cells, per_row = size();
    coded.resize(rows * per_row);
    bytes out(rows * width), planes(per_row);
    for (int row = 0; row < rows; row++) {
        for (size_t j = 0; j < per_row; j++)
            planes[d_places[j]] = coded[row * per_row + j];
        uint8_t* label = &out[row * width];
        for (int bit = 0; bit < d_bits; bit++) {
            const uint8_t* plane = &planes[bit * width];
            for (size_t i = 0; i < width; i++)
                label[i] |= plane[i] << bit;
        }
    }
    return out;
}

} // namespace gr::pnc
