// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/headers.h"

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

    int end() const { return first + count; }
};

//! Where everything lies in a burst, and the constants that follow from a waveform.
class PNC_API layout
{
public:
    using sptr = std::shared_ptr<const layout>;

    static constexpr int training_symbols = 4; // of which the first two are the preamble

    explicit layout(const waveform& settings);

    const codebook::sptr book;
    const int fft_len, cp_len, symbol_len;

    std::vector<int> carriers;     //!< the frequency of each used carrier, lowest first
    std::vector<int> data, pilots; //!< indices into `carriers`

    int bits;                     //!< of payload on each carrier
    samples points;               //!< the end nodes' points, by bit label
    samples decoded_points;       //!< the Gray-labelled set of a decoded broadcast, by bit label
    std::vector<int> interleaver; //!< coded bit j of a symbol is at bit * data.size() + carrier
    std::vector<uint16_t> map_table;
    uint16_t fingerprint;

    //! The points on which a map's labels are broadcast.
    const samples& bc_points(int map) const { return *d_map_points[map]; }
    //! The same for the symbols of a node that sends alone.
    const samples& lone_points() const { return d_bc_sets.at(book->size()); }

    /*!
     * The size of what `sender` puts on a carrier in the training, in the header, and on pilots.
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

    //! Appends one symbol's LLRs to `llrs` in the code's order. `planes` has a row for each bit.
    void deinterleave(const std::vector<float>& planes, std::vector<float>& llrs) const
    {
        llrs.resize(llrs.size() + planes.size());
        float* out = &llrs[llrs.size() - planes.size()];
        for (int place : interleaver)
            *out++ = planes[place];
    }

    symbol_span header(role sender) const;
    int payload_symbols(int length, code_rate rate) const;
    int payload_symbols(const frame_info& frame) const;

    struct bc_spans {
        symbol_span control, signal, payload;
    };
    bc_spans spans(const bc_header& header) const;

    //! The most bytes of map signal that keep signalling within 12 % of a full-length burst.
    int signal_budget(const frame_pair& frames) const;

    //! The samples in the bursts that carry `length` bytes.
    int ma_length(int length, code_rate rate) const;
    int longest_bc_length(int length, code_rate rate, int control_size, bool denoised) const;

private:
    int block_symbols(int size, int bits_per_100_carriers) const;
    int signal_density(const frame_pair& frames) const;

    grid d_whitening;
    std::map<int, samples> d_bc_sets;
    std::vector<const samples*> d_map_points;
};

} // namespace gr::pnc
