// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/signalling.h"

#include <gnuradio/fft/fft.h>

namespace gr::pnc
{

//! A payload that an end node sent. It needs this to read the broadcast that answers it.
struct sent_frame {
    frame_info info;
    bytes payload;
};

//! What the relay broadcasts about one or two frames.
struct PNC_API relayed {
    bc_header::body kind = bc_header::body::none;
    frame_pair frames;
    bytes data;     //!< if decoded, the XOR of the messages; if denoised, the map signal
    samples points; //!< if denoised, for each data carrier of each symbol

    //! Mixes in a decoded frame of the other node. False, and no change, if that is impossible.
    bool merge(const relayed& other);
};

//! Builds bursts of unit mean power.
class PNC_API transmitter
{
public:
    explicit transmitter(layout::sptr shape);

    //! An end node's burst. The payload may be empty, which leaves only the header.
    samples ma_burst(side node, const sent_frame& frame, bytes control = {});

    samples bc_burst(const relayed& content, const bytes& control = {});

    //! Training and any header bytes, followed by empty symbols. For tests of the receivers.
    samples raw_burst(role sender, const bytes& header, int empty_symbols);

    //! Gives a payload the next serial number.
    sent_frame next_frame(bytes payload, code_rate rate);

private:
    grid start(role sender, const bytes& header, int symbols);
    void put_message(grid& cells, symbol_span span, const bytes& message, code_rate rate,
                     const samples& points);
    samples modulate(const grid& cells, role sender);

    layout::sptr d_shape;
    signalling_coder d_signalling;
    message_coder d_messages;
    fft::fft_complex_rev d_ifft;
    uint8_t d_serial = 0;
};

//! The bit label on each data carrier of each of `symbols` symbols.
bytes labels_of(const layout& shape, bytes coded, int symbols);

} // namespace gr::pnc
