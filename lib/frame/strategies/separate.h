// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/strategies/decode.h"

namespace gr::pnc
{

/*!
 * Decodes one node through the other, takes it out, and decodes the second. Each has its own
 * coding.
 *
 * What survives is broadcast as decode_strategy does it, which is also its end-node half.
 */
class separate_strategy : public decode_strategy
{
public:
    separate_strategy()
    {
        traits.mode = "separate";
        traits.kind = "separated";
        traits.summary = "decodes both nodes and broadcasts one frame that combines them";
        traits.number = 3;
        traits.first_version = 2;
        traits.shares_a_code = false;
        traits.races = true;
        traits.forecast = "successive";
        traits.thresholds_db = {};
    }

    bool relay(payload_tools& tools, uplink& in, relayed& out) const override
    {
        const auto attempt = [&](int node) {
            const frame_on_air &own = in.parts[node], &other = in.parts[1 - node];
            const bytes& known = out.messages[1 - node];
            if (!own.frame.length || (!out.messages[node].empty() && own.lost.none()))
                return false;
            bytes message =
                decode_frame(tools, in.heard, own,
                             message_coder::size(own.frame.length, own.frame.how), in.noise, &other,
                             known.empty() ? known : tools.code.labels(known, other.frame.how));
            return keep(tools.messages, std::move(message), in.parts[node], out);
        };
        const int first = margin(*tools.shape, in, 1) > margin(*tools.shape, in, 0);
        attempt(first);
        for (int node = 1 - first; attempt(node);) // Each gain may let the other node gain too.
            node = 1 - node;
        if (!out.decoded())
            return false;

        for (int node : {0, 1})
            if (out.messages[node].empty())
                out.frames[node] = {};
        // Unless it is told otherwise, the relay trusts the longer frame's coding to get back too.
        out.detail = number_of(out.frames[out.messages[1].size() > out.messages[0].size()].how);
        return true;
    }

private:
    //! Adds the right pieces of a message to what the relay has. False if none of them is new.
    static bool keep(message_coder& coder, bytes message, frame_on_air& from, relayed& out)
    {
        const int node = int(from.sender);
        bytes& kept = out.messages[node];
        piece_set lost;
        if (!coder.open(message, from.frame, side(node))) {
            frame_pair alone;
            alone[node] = from.frame;
            const piece_set wrong = coder.check_mixed(message, alone);
            lost = kept.empty() ? wrong : wrong & from.lost;
            if (wrong.none() || (!kept.empty() && lost == from.lost) ||
                !is_worth_sending(lost, from.frame, out.version))
                return false;
            message_coder::copy_pieces(kept.empty() ? message_coder::blanks(alone) : kept, message,
                                       from.frame.how, wrong);
        }
        kept = std::move(message);
        from.lost = lost;
        return true;
    }

    //! The bits of each cell that a node has to spare, while the other is noise to it.
    static float margin(const frame_format& shape, const uplink& in, int node)
    {
        const auto strength = [&](int who) {
            return in.parts[who].frame.length ? in.parts[who].link->mean_power() : 0;
        };
        const coding how = in.parts[node].frame.how;
        return std::log2(1 + strength(node) / (strength(1 - node) + in.noise.base)) -
               shape.bits_of(how) * how.twelfths() / 12.0f;
    }
};

} // namespace gr::pnc
