// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/pair_metrics.h"
#include "core/relayed_metrics.h"
#include "frame/message.h"
#include "frame/signalling.h"

namespace gr::pnc
{

//! What one transmitter or receiver lends to the strategies. It serves one thread.
struct payload_tools {
    explicit payload_tools(frame_format::sptr format)
        : shape(std::move(format)), signalling(shape), metrics(shape->data.size())
    {
    }

    //! Codes a message, and puts its points on the data cells of a span.
    void put_message(grid& cells, symbol_span span, const bytes& message, code_rate rate,
                     const samples& points);

    //! Loads a symbol's data cells into `metrics`, and one sender's channel as its first.
    void load_row(const grid& heard, const link_estimate& link, int symbol);

    const frame_format::sptr shape;
    signalling_coder signalling;
    message_coder messages;
    pair_metrics metrics;
    std::optional<relayed_metrics> relayed; //!< only at an end node
};

//! The payloads of an MA burst, as the relay heard them.
class uplink
{
public:
    //! A node's part in the payload: it is there before the symbol `end`.
    struct part {
        const link_estimate* link;
        int end;
    };

    uplink(const grid& heard, symbol_span span) : heard(heard), span(span) {}

    //! Fills `pairs`, and `xor_llrs` if `soft`. Strategies that try in turn share the work.
    void detect(payload_tools& tools, bool soft);

    const grid& heard;
    const symbol_span span;
    frame_pair frames;
    std::array<part, 2> parts{};
    float noise_var = 0;

    std::vector<std::array<uint8_t, 2>> pairs; //!< the nearest symbols on each cell
    std::vector<float> xor_llrs;               //!< of the XOR of the two codewords
};

//! A broadcast, as an end node heard it.
struct downlink {
    const grid& heard;
    const link_estimate& link;
    const bc_header& header;
    side node;
    bytes own; //!< the message of its own that is mixed in, if any

    const frame_info& mine() const { return header.frames[int(node)]; }
    const frame_info& theirs() const { return header.frames[1 - int(node)]; }
};

} // namespace gr::pnc
