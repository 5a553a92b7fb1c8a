// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/relay_receiver.h"
#include "phy/map_signal.h"

namespace gr::pnc
{

relay_receiver::relay_receiver(layout::sptr shape, relay_mode mode)
    : burst_reader(std::move(shape), false), d_mode(mode), d_metrics(d_shape->data.size())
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
    const symbol_span payload{first, heard.symbols() - first};
    std::array<part, 2> parts{};
    float noise_var = 0;
    for (int node : {0, 1}) {
        const sender& each = senders[node];
        parts[node] = {&each.link, each.symbols};
        if (!each.symbols) {
            noise_var += each.heard ? each.link.mean_power() : 0; // It only interferes.
            continue;
        }
        ma_header fields;
        parse(headers[node], d_shape->fingerprint, fields);
        out.content.frames[node] = fields.frame;
        out.control[node] = std::move(fields.control);
        out.reports[node] = each.report;
        noise_var += each.link.noise_var / (senders[1 - node].symbols ? 2 : 1);
    }
    if (out.reports[0] && out.reports[1]) {
        const auto gain = [&](const link_estimate& link) {
            return link.gains[link.gains.size() / 2] *
                   std::polar(1.0f, float(link.phase(first, 1)));
        };
        out.fade_state = gain(senders[1].link) / gain(senders[0].link);
    }
    if (payload.count == 0)
        return;

    const auto& [a, b] = out.content.frames;
    const bool linear = !a.length || !b.length || a.rate == b.rate;
    const bool try_decoding = linear && d_mode != relay_mode::denoise;
    detect(heard, parts, payload, noise_var, try_decoding);
    if (try_decoding && decode(out.content))
        return;
    if (d_mode == relay_mode::decode)
        count(drop::bad_payload);
    else
        denoise(out, parts, payload, noise_var);
}

void relay_receiver::detect(const grid& heard, const std::array<part, 2>& parts,
                            symbol_span payload, float noise_var, bool soft)
{
    static const samples silent{0};
    const size_t width = d_shape->data.size();
    const auto& symbols = d_shape->book->bit_symbols();
    std::vector<float> planes(d_shape->interleaver.size());
    d_pairs.resize(payload.count * width);
    d_llrs.clear();
    auto* pair = d_pairs.data();

    for (int symbol = payload.first; symbol < payload.end(); symbol++) {
        const bool has_a = symbol < parts[0].end, has_b = symbol < parts[1].end;
        for (size_t i = 0; i < width; i++)
            d_metrics.y[i] = heard[symbol][d_shape->data[i]];
        if (has_a)
            parts[0].link->data_row(*d_shape, symbol, d_metrics.h_a.data());
        if (has_b)
            parts[1].link->data_row(*d_shape, symbol, d_metrics.h_b.data());
        d_metrics.detect(has_a ? d_shape->points : silent, has_b ? d_shape->points : silent);
        for (size_t i = 0; i < width; i++)
            *pair++ = {symbols[d_metrics.nearest_a(i)], symbols[d_metrics.nearest_b(i)]};
        if (soft) {
            d_metrics.xor_llrs(d_shape->bits, noise_var, planes.data());
            d_shape->deinterleave(planes, d_llrs);
        }
    }
}

bool relay_receiver::decode(relayed& content)
{
    const auto& frames = content.frames;
    bytes mixed = d_signalling.code.decode(d_llrs, message_coder::size(frames),
                                           frames[frames[0].length == 0].rate);
    if (!d_messages.check_mixed(mixed, frames))
        return false;
    content.kind = bc_header::body::decoded;
    content.data = std::move(mixed);
    return true;
}

void relay_receiver::denoise(ma_reception& out, const std::array<part, 2>& parts,
                             symbol_span payload, float noise_var)
{
    relayed& content = out.content;
    const int longer = parts[1].end > parts[0].end, shared_end = parts[1 - longer].end;
    // A node that sent alone stands in for both, so that the signal gives its SNR.
    const auto link = [&](int node) {
        return parts[content.frames[node].length ? node : longer].link;
    };
    content.kind = bc_header::body::denoised;
    content.data = map_signal::describe(*d_shape, *link(0), *link(1), noise_var, payload,
                                        d_shape->signal_budget(content.frames));
    const map_signal signal = map_signal::parse(*d_shape, content.data, payload.count).value();

    const codebook& book = *d_shape->book;
    std::vector<int> cells(d_shape->data.size()), uses(book.num_maps());
    content.points.resize(d_pairs.size());
    size_t at = 0;
    for (int symbol = payload.first; symbol < shared_end; symbol++) {
        signal.cells(symbol - payload.first, cells.data());
        for (int cell : cells) {
            const int map = d_shape->map_table[cell];
            const auto [a, b] = d_pairs[at];
            content.points[at++] = d_shape->bc_points(map)[book.square(map)[a * book.size() + b]];
            uses[map]++;
        }
    }
    for (const samples& points = d_shape->lone_points(); at < d_pairs.size(); at++)
        content.points[at] = points[d_pairs[at][longer]];
    for (int map = 0; map < book.num_maps(); map++)
        if (uses[map])
            out.maps[map] = uses[map];
}

} // namespace gr::pnc
