// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/strategy.h"

namespace gr::pnc
{

//! Decodes the XOR of the two codewords, checks it, and codes it again.
class decode_strategy : public strategy
{
public:
    decode_strategy()
    {
        traits.mode = "decode";
        traits.kind = "decoded";
        traits.summary =
            "is XOR decoding: it decodes the bitwise XOR of the two codewords and encodes it again";
        traits.number = 1;
        traits.room = 0;
        traits.first_version = 1;
        traits.decodes = true;
        traits.shares_a_code = true;
        traits.thresholds_db = {{"qpsk", {2.5, 3.5, 6, 9, 11, 13.5}},
                                {"16qam", {13.5, 15.5, 19, 22.5, 24.5, 27}}};
    }

    bool relay(payload_tools& tools, uplink& in, relayed& out) const override
    {
        if (!share_a_code(out.frames))
            return false;
        const int first = out.frames[0].length == 0, size = message_coder::size(out.frames);
        const coding how = out.frames[first].how;
        bytes mixed;
        if (!in.parts[1 - first].span.count) {
            mixed = decode_frame(tools, in.heard, in.parts[first], size, in.noise);
        } else {
            how.qam_bits ? detect_qam(tools, in, how) : in.detect(tools, true);
            mixed = tools.code.decode(tools.llrs, size, how);
        }
        const piece_set lost = tools.messages.check_mixed(mixed, out.frames);
        if (!is_worth_sending(lost, out.frames[first], out.version))
            return false;
        if (lost.any())
            message_coder::copy_pieces(message_coder::blanks(out.frames), mixed, how, lost);
        in.parts[0].lost = in.parts[1].lost = lost;
        out.messages[first] = std::move(mixed);
        out.detail = number_of(how);
        return true;
    }

    void put(payload_tools& tools, const relayed& content, symbol_span span,
             grid& cells) const override
    {
        bytes mixed = content.messages[0];
        xor_into(mixed, content.messages[1]);
        tools.put_message(cells, span, mixed, *coding_numbered(content.detail), role::relay);
    }

    int symbols(const frame_format& shape, const bc_header& header) const override
    {
        return shape.message_symbols(message_coder::size(header.frames),
                                     *coding_numbered(header.detail));
    }

    bool could_send(const bc_header& header) const override
    {
        const auto how = coding_numbered(header.detail);
        return header.signal_size == 0 && how && carries(*how, header.frames) &&
               (header.version > 1 || share_a_code(header.frames));
    }

    std::optional<bytes> recover(payload_tools& tools, const downlink& in) const override
    {
        const frame_on_air mixed{role::relay,
                                 {0, *coding_numbered(in.header.detail)},
                                 &in.link,
                                 tools.shape->spans(in.header).payload};
        bytes message = decode_frame(tools, in.heard, mixed, message_coder::size(in.header.frames),
                                     in.link.noise);
        xor_into(message, in.own);
        return message;
    }

    //! Whether a broadcast with that coding has room for the XOR of the frames.
    static bool carries(coding how, const frame_pair& frames)
    {
        return how.ldpc || message_coder::pieces(message_coder::size(frames), how) == 1;
    }

protected:
    static bool is_worth_sending(piece_set lost, const frame_info& frame, int version)
    {
        return int(lost.count()) <
               (version >= piecewise_version ? message_coder::pieces(frame) : 1);
    }

private:
    //! An LDPC code depends on its length, but a shorter convolutional codeword is one of a longer.
    static bool share_a_code(const frame_pair& frames)
    {
        const auto& [a, b] = frames;
        return !a.length || !b.length || (a.how == b.how && (!a.how.ldpc || a.length == b.length));
    }

    static void detect_qam(payload_tools& tools, const uplink& in, coding how)
    {
        const frame_format& shape = *tools.shape;
        const size_t width = shape.data.size(), step = tools.prepare_llrs(in.span.count, how);
        const int longer = in.parts[1].span.count > in.parts[0].span.count;
        const frame_on_air& shorter = in.parts[1 - longer];
        link_walker first = in.parts[longer].channel(shape), second = shorter.channel(shape);
        for (int t = 0; t < in.span.count; t++) {
            tools.load_row(in.heard, in.noise, in.span, in.span.first + t);
            first.next(tools.metrics.h_a.data());
            second.next(tools.metrics.h_b.data());
            if (t < shorter.span.count)
                qam_xor_llrs(tools.metrics, width, how.qam_bits, tools.noise.data(),
                             &tools.llrs[t * step]);
            else
                sender_llrs(tools.metrics, width, shape.alphabet_of(role::a, how), {},
                            tools.noise.data(), &tools.llrs[t * step]);
        }
    }
};

} // namespace gr::pnc
