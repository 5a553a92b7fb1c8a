// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include <gnuradio/pnc/codebook.h>

#include <algorithm>
#include <bitset>

namespace gr::pnc
{

inline int bits_per_symbol(const codebook& book) { return std::log2(book.bit_symbols().size()); }

/*!
 * Counts the bits that a symbol error flips.
 *
 * Where the size of a set is no power of two, some symbols have no label. They carry no bits when
 * sent, and a decision for one is read as the nearest symbol that has a label.
 */
class bit_labels
{
public:
    explicit bit_labels(const codebook& book) : d_bits(bits_per_symbol(book))
    {
        const auto& symbols = book.bit_symbols();
        for (gr_complex point : book.points()) {
            const auto closer = [&](int p, int q) {
                return power(point - book.points()[p]) < power(point - book.points()[q]) - 1e-5f;
            };
            d_labels.push_back(std::min_element(symbols.begin(), symbols.end(), closer) -
                               symbols.begin());
        }
        for (size_t label = 0; label < symbols.size(); label++) {
            d_labels[symbols[label]] = label;
            d_carries[symbols[label]] = true;
        }
    }

    int bits(uint8_t sent) const { return d_carries[sent] ? d_bits : 0; }

    //! A decision outside the set has every bit wrong.
    int errors(uint8_t sent, uint8_t decided) const
    {
        if (!d_carries[sent] || decided >= d_labels.size())
            return bits(sent);
        return std::bitset<8>(d_labels[sent] ^ d_labels[decided]).count();
    }

private:
    int d_bits;
    std::vector<uint8_t> d_labels;
    std::bitset<256> d_carries;
};

} // namespace gr::pnc
