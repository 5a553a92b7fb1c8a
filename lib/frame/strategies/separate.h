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
            if (!own.frame.length || !out.messages[node].empty())
                return false;
            bytes message =
                decode_frame(tools, in.heard, own,
                             message_coder::size(own.frame.length, own.frame.how), in.noise, &other,
                             known.empty() ? known : tools.code.labels(known, other.frame.how));
            if (!tools.messages.open(message, own.frame, side(node)))
                return false;
            out.messages[node] = std::move(message);
            return true;
        };
        const int first = margin(*tools.shape, in, 1) > margin(*tools.shape, in, 0);
        attempt(first);
        if (attempt(1 - first))
            attempt(first);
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
