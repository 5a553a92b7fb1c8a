// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/strategy.h"

namespace gr::pnc
{

//! Decodes the XOR of the two codewords, checks it, and codes it again.
class decode_strategy : public strategy
{
public:
    const char* name() const override { return "decoded"; }

    bool relay(payload_tools& tools, uplink& in, relayed& out) const override
    {
        if (!share_a_code(in.frames))
            return false;
        in.detect(tools, true);
        bytes mixed = tools.signalling.code.decode(in.xor_llrs, message_coder::size(in.frames),
                                                   rate_of(in.frames));
        if (!tools.messages.check_mixed(mixed, in.frames))
            return false;
        out.message = std::move(mixed);
        return true;
    }

    void put(payload_tools& tools, const relayed& content, symbol_span span,
             grid& cells) const override
    {
        tools.put_message(cells, span, content.message, rate_of(content.frames),
                          tools.shape->decoded_points);
    }

    bool could_send(const bc_header& header) const override
    {
        return header.signal_size == 0 && share_a_code(header.frames);
    }

    std::optional<bytes> recover(payload_tools& tools, const downlink& in) const override
    {
        const frame_format& shape = *tools.shape;
        const symbol_span span = shape.spans(in.header).payload;
        const samples silent{0};
        std::vector<float> planes(shape.spread.size()), llrs;
        for (int symbol = span.first; symbol < span.end(); symbol++) {
            tools.load_row(in.heard, in.link, symbol);
            tools.metrics.detect(shape.decoded_points, silent);
            tools.metrics.xor_llrs(shape.bits, in.link.noise_var, planes.data());
            shape.spread.deinterleave(planes, llrs);
        }
        bytes message = tools.signalling.code.decode(llrs, message_coder::size(in.header.frames),
                                                     in.theirs().rate);
        xor_into(message, in.own);
        return message;
    }

private:
    static bool share_a_code(const frame_pair& frames)
    {
        return !frames[0].length || !frames[1].length || frames[0].rate == frames[1].rate;
    }

    static code_rate rate_of(const frame_pair& frames)
    {
        return frames[frames[0].length == 0].rate;
    }
};

} // namespace gr::pnc
