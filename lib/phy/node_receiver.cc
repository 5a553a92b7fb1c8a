// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/node_receiver.h"
#include "core/checks.h"
#include "phy/map_signal.h"

namespace gr::pnc
{

node_receiver::node_receiver(layout::sptr shape, side node)
    : burst_reader(std::move(shape), true), d_node(node), d_partner(side(1 - int(node))),
      d_metrics(d_shape->data.size()), d_relayed(d_shape->book, d_shape->map_table, node)
{
}

drop node_receiver::accept(role, const bytes& header, int& symbols) const
{
    bc_header fields;
    const drop reason = parse(header, d_shape->fingerprint, fields);
    if (reason == drop::none)
        symbols = d_shape->spans(fields).payload.end();
    return reason;
}

void node_receiver::finish(const grid& heard, const std::vector<sender>& senders,
                           const std::vector<bytes>& headers)
{
    bc_header header;
    parse(headers[0], d_shape->fingerprint, header);
    const link_estimate& link = senders[0].link;
    bc_reception& out = d_received.emplace_back();
    out.report = senders[0].report;
    out.kind = header.kind;
    out.control = d_signalling.get(heard, role::relay, d_shape->spans(header).control,
                                   header.control_size, link);
    if (!out.control)
        count(drop::bad_signalling);
    if (header.frames[int(d_partner)].length)
        if (const drop reason = read_payload(heard, link, header, out); reason != drop::none)
            count(reason);
}

drop node_receiver::read_payload(const grid& heard, const link_estimate& link,
                                 const bc_header& header, bc_reception& out)
{
    if (header.kind == bc_header::body::none)
        return drop::lost_at_relay;
    const frame_info &mine = header.frames[int(d_node)], &theirs = header.frames[int(d_partner)];
    bytes own;
    if (mine.length) {
        const sent_frame& sent = d_sent[mine.id >> 16];
        if (sent.info.id != mine.id || sent.info.length != mine.length)
            return drop::unknown_frame;
        own = d_messages.seal(sent.payload, mine, d_node);
    }

    bytes message;
    if (header.kind == bc_header::body::decoded) {
        message =
            d_signalling.code.decode(decoded_llrs(heard, link, d_shape->spans(header).payload),
                                     message_coder::size(header.frames), theirs.rate);
        xor_into(message, own);
    } else if (const auto llrs = denoised_llrs(heard, link, header, own)) {
        message =
            d_signalling.code.decode(*llrs, theirs.length + message_coder::check_size, theirs.rate);
    } else {
        return drop::bad_signalling;
    }
    out.payload = d_messages.open(std::move(message), theirs, d_partner);
    return out.payload ? drop::none : drop::bad_payload;
}

void node_receiver::load_row(const grid& heard, const link_estimate& link, int symbol)
{
    for (size_t i = 0; i < d_shape->data.size(); i++)
        d_metrics.y[i] = heard[symbol][d_shape->data[i]];
    link.data_row(*d_shape, symbol, d_metrics.h_a.data());
}

std::vector<float> node_receiver::decoded_llrs(const grid& heard, const link_estimate& link,
                                               symbol_span span)
{
    const samples silent{0};
    std::vector<float> planes(d_shape->interleaver.size()), llrs;
    for (int symbol = span.first; symbol < span.end(); symbol++) {
        load_row(heard, link, symbol);
        d_metrics.detect(d_shape->decoded_points, silent);
        d_metrics.xor_llrs(d_shape->bits, link.noise_var, planes.data());
        d_shape->deinterleave(planes, llrs);
    }
    return llrs;
}

std::optional<std::vector<float>> node_receiver::denoised_llrs(const grid& heard,
                                                               const link_estimate& link,
                                                               const bc_header& header,
                                                               const bytes& own)
{
    const auto spans = d_shape->spans(header);
    const auto data = d_signalling.get(heard, role::relay, spans.signal, header.signal_size, link);
    const auto signal =
        data ? map_signal::parse(*d_shape, *data, spans.payload.count) : std::nullopt;
    if (!signal)
        return std::nullopt;

    const codebook& book = *d_shape->book;
    const frame_info& mine = header.frames[int(d_node)];
    const int own_symbols = d_shape->payload_symbols(mine);
    const bytes own_labels =
        own.empty() ? own
                    : labels_of(*d_shape, d_signalling.code.encode(own, mine.rate), own_symbols);
    const auto weaker = signal->amplitudes(std::nullopt, book.grid().radius);
    const auto partners = signal->amplitudes(d_partner, book.grid().radius);
    const size_t width = d_shape->data.size();
    const float precision = 1 / link.noise_var;
    std::vector<int> cells(width);
    std::vector<float> planes(d_shape->interleaver.size()), llrs;
    for (int t = 0; t < d_shape->payload_symbols(header.frames[int(d_partner)]); t++) {
        load_row(heard, link, spans.payload.first + t);
        signal->cells(t, cells.data());
        const bool mixed = t < own_symbols;
        for (size_t i = 0; i < width; i++) {
            const samples& points =
                mixed ? d_shape->bc_points(d_shape->map_table[cells[i]]) : d_shape->lone_points();
            float costs[codebook::max_labels];
            for (size_t label = 0; label < points.size(); label++)
                costs[label] = power(d_metrics.y[i] - d_metrics.h_a[i] * points[label]) * precision;
            const float* gaps = mixed ? d_relayed.cluster_gaps(
                                            cells[i], book.bit_symbols()[own_labels[t * width + i]])
                                      : d_relayed.lone_gaps();
            d_relayed.llrs(gaps, mixed ? weaker[i] : partners[i], costs, points.size(), &planes[i],
                           width);
        }
        d_shape->deinterleave(planes, llrs);
    }
    return llrs;
}

} // namespace gr::pnc
