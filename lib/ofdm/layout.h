// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>

#include <array>

namespace gr::pnc
{

using samples = std::vector<gr_complex>;

//! Who sends a burst. The first two equal side::a and side::b.
enum class role { a, b, relay };

//! Parses "a", "b" or "relay".
PNC_API role parse_role(const std::string& node);

//! OFDM symbols in the frequency domain: one row of the used carriers for each.
struct grid {
    grid(int symbols, int carriers) : carriers(carriers), cells(size_t(symbols) * carriers) {}

    int symbols() const { return cells.size() / carriers; }
    gr_complex* operator[](int symbol) { return &cells[size_t(symbol) * carriers]; }
    const gr_complex* operator[](int symbol) const { return &cells[size_t(symbol) * carriers]; }

    int carriers;
    samples cells;
};

//! Consecutive symbols of a burst.
struct symbol_span {
    int first;
    int count;
    bool scattered = false; //!< Its pilots move from symbol to symbol.

    int end() const { return first + count; }
};

//! Which cells of a burst are used, and where its training and pilots lie.
class PNC_API layout
{
public:
    using sptr = std::shared_ptr<const layout>;

    static constexpr int training_symbols = 4; // of which the first two are the preamble

    layout(int fft_len, int cp_len);

    const int fft_len, cp_len, symbol_len;

    std::vector<int> carriers;     //!< the frequency of each used carrier, lowest first
    std::vector<int> data, pilots; //!< indices into `carriers`, where the pilots stand still

    const std::vector<int>& data_of(const symbol_span& span, int symbol) const
    {
        return span.scattered ? d_scattered[symbol % d_scattered.size()].data : data;
    }

    //! Calls visit(index, amplitude) for each pilot that `sender` puts on a symbol of a span.
    template <typename Visit>
    void for_pilots(role sender, const symbol_span& span, int symbol, Visit visit) const
    {
        if (!span.scattered) {
            for (int index : pilots)
                if (const float size = amplitude(sender, symbol, index))
                    visit(index, size);
            return;
        }
        const auto& places = d_scattered[symbol % d_scattered.size()].pilots;
        const bool alone = sender == role::relay;
        for (size_t p = alone ? 0 : (symbol + int(sender)) & 1; p < places.size(); p += 2 - alone)
            visit(places[p], alone ? 1 : float(M_SQRT2));
    }

    /*!
     * The size of what `sender` puts on a carrier in the training, in the header, and on pilots
     * that stand still.
     * End nodes take turns, at a power that keeps the mean of each symbol near 1.
     */
    float amplitude(role sender, int symbol, int index) const
    {
        const int k = carriers[index];
        if (symbol < 2 && (k & 1) != symbol)
            return 0;
        if (sender == role::relay)
            return symbol < 2 ? M_SQRT2 : 1;
        if (symbol < 2)
            return (k >> 1 & 1) == int(sender) ? 2 : 0;
        // In pairs of carriers: every other one would repeat in time, as the preamble does.
        return ((k >> 1) + symbol + int(sender)) & 1 ? 0 : M_SQRT2;
    }

    //! The quarter turns that a row is multiplied by, so that equal values make no peak.
    const gr_complex* whitening(bool broadcast, int symbol) const
    {
        return d_whitening[16 * broadcast + symbol % 16];
    }

private:
    struct row_plan {
        std::vector<int> data, pilots;
    };

    grid d_whitening;
    std::vector<row_plan> d_scattered; // They repeat.
};

} // namespace gr::pnc
