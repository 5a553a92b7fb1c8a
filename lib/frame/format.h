// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/qam.h"
#include "frame/headers.h"
#include "ofdm/layout.h"

namespace gr::pnc
{

//! Where the parts of a frame lie in a burst, and the constants that follow from a waveform.
class PNC_API frame_format : public layout
{
public:
    using sptr = std::shared_ptr<const frame_format>;

    explicit frame_format(const waveform& settings);

    const codebook::sptr book;
    int bits;               //!< of payload on each carrier
    samples points;         //!< the end nodes' points, by bit label
    samples decoded_points; //!< the Gray-labelled set of a decoded broadcast, by bit label
    std::vector<uint16_t> map_table;
    uint16_t fingerprint;

    //! The points on which a map's labels are broadcast.
    const samples& bc_points(int map) const { return *d_map_points[map]; }
    //! The same for the symbols of a node that sends alone.
    const samples& lone_points() const { return d_bc_sets.at(book->size()); }

    symbol_span header(role sender) const;
    int bits_of(coding how) const { return how.qam_bits ? how.qam_bits : bits; }

    //! What a sender's labels stand for.
    alphabet alphabet_of(role sender, coding how) const;

    //! B turns the data of an LDPC frame by this angle for each symbol, so that no fade state
    //! lasts.
    static double spin(role sender, coding how);

    int message_symbols(int size, coding how) const;
    int payload_symbols(const frame_info& frame) const;

    //! The most bytes of payload that fit in so many symbols.
    int capacity(int symbols, coding how) const;

    //! Where an end node's payload lies.
    symbol_span span(const ma_header& header) const;

    struct bc_spans {
        symbol_span control, signal, payload;
    };
    bc_spans spans(const bc_header& header) const;

    //! The most bytes of map signal that keep signalling within 12 % of a full-length burst.
    int signal_budget(const frame_pair& frames, int version) const;

    //! The samples in the bursts that carry `length` bytes, whichever strategy a mode ends up with.
    int ma_length(int length, coding how) const;
    int longest_bc_length(int length, coding how, int control_size, relay_mode mode,
                          int version) const;

private:
    int block_symbols(int size, int bits_per_100_carriers) const;
    int signal_density(const frame_pair& frames) const;

    std::map<int, samples> d_bc_sets;
    std::vector<const samples*> d_map_points;
};

} // namespace gr::pnc
