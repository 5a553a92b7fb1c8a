// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/relay_receiver.h"

namespace gr::pnc
{

relay_receiver::relay_receiver(frame_format::sptr shape, relay_mode mode)
    : burst_reader(std::move(shape), false), d_mode(mode)
{
}

drop relay_receiver::accept(role who, const bytes& header, int& symbols) const
{
    ma_header fields;
    const drop reason = parse(header, d_shape->fingerprint, fields);
    if (reason == drop::none)
        symbols = d_shape->header(who).end() + d_shape->payload_symbols(fields.frame);
    return reason;
}

void relay_receiver::finish(const grid& heard, const std::vector<sender>& senders,
                            const std::vector<bytes>& headers)
{
    ma_reception& out = d_received.emplace_back();
    const int first = d_shape->header(role::a).end();
    uplink in(heard, {first, heard.symbols() - first});
    for (int node : {0, 1}) {
        const sender& each = senders[node];
        in.parts[node] = {&each.link, each.symbols};
        if (!each.symbols) {
            in.noise_var += each.heard ? each.link.mean_power() : 0; // It only interferes.
            continue;
        }
        ma_header fields;
        parse(headers[node], d_shape->fingerprint, fields);
        out.content.frames[node] = fields.frame;
        out.control[node] = std::move(fields.control);
        out.reports[node] = each.report;
        in.noise_var += each.link.noise_var / (senders[1 - node].symbols ? 2 : 1);
    }
    if (out.reports[0] && out.reports[1]) {
        const auto gain = [&](const link_estimate& link) {
            return link.gains[link.gains.size() / 2] *
                   std::polar(1.0f, float(link.phase(first, 1)));
        };
        out.fade_state = gain(senders[1].link) / gain(senders[0].link);
    }
    if (in.span.count == 0)
        return;

    in.frames = out.content.frames;
    for (const strategy* each : relay_policies().at(int(d_mode)).tries) {
        if (each->relay(d_tools, in, out.content)) {
            out.content.kind = each;
            return;
        }
    }
    count(drop::bad_payload);
}

} // namespace gr::pnc
