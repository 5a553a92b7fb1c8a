// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/transmitter.h"
#include "core/checks.h"

#include <algorithm>

namespace gr::pnc
{

transmitter::transmitter(frame_format::sptr shape)
    : d_shape(std::move(shape)), d_tools(d_shape), d_modulator(d_shape)
{
}

sent_frame transmitter::next_frame(bytes payload, coding how)
{
    require_within("the payload's length", payload.size(), 0, how.max_payload());
    return {message_coder::describe(payload, d_serial++, how), std::move(payload)};
}

samples transmitter::ma_burst(side node, const sent_frame& frame, bytes control)
{
    require_within("the number of control bytes", control.size(), 0, ma_header::control_size);
    require_within("version", version, number_of(frame.info.how) < 3 ? 1 : 2, newest_version);
    control.resize(ma_header::control_size);
    const ma_header header{frame.info, std::move(control), version};
    const symbol_span span = d_shape->span(header);
    d_tools.code.expect(version);
    grid cells = start(role(node), pack(header, d_shape->fingerprint), span);
    if (frame.info.length)
        d_tools.put_message(cells, span, d_tools.messages.seal(frame.payload, frame.info, node),
                            frame.info.how, role(node));
    return d_modulator.modulate(cells, role(node));
}

samples transmitter::bc_burst(const relayed& content, const bytes& control)
{
    require_within("the number of control bytes", control.size(), 0,
                   bc_header::max_control_size >> (content.version == 1));
    const bc_header header = content.header(control.size());
    const auto spans = d_shape->spans(header);
    d_tools.code.expect(content.version);
    bytes fields = pack(header, d_shape->fingerprint);
    fields.insert(fields.end(), control.begin(), control.end());
    const auto rest = fields.begin() + bc_header::size;
    grid cells = start(role::relay, {fields.begin(), rest}, spans.payload);
    d_tools.signalling.put(cells, role::relay, spans.control, {rest, fields.end()});
    d_tools.signalling.put(cells, role::relay, spans.signal, content.signal);
    if (content.kind)
        content.kind->put(d_tools, content, spans.payload, cells);
    return d_modulator.modulate(cells, role::relay);
}

samples transmitter::raw_burst(role sender, const bytes& header, int empty_symbols)
{
    require_within("the header's size", header.size(), 0, 255);
    require_within("empty_symbols", empty_symbols, 0, 10000);
    return d_modulator.modulate(
        start(sender, header, {d_shape->header(sender).end(), empty_symbols}), sender);
}

grid transmitter::start(role sender, const bytes& header, symbol_span payload)
{
    grid cells(payload.end(), d_shape->carriers.size());
    for (int symbol = 0; symbol < payload.end(); symbol++) {
        d_shape->for_pilots(sender, symbol < payload.first ? symbol_span{} : payload, symbol,
                            [&](int index, float size) { cells[symbol][index] = size; });
        if (symbol < layout::training_symbols)
            for (int index : d_shape->data)
                cells[symbol][index] = d_shape->amplitude(sender, symbol, index);
    }
    d_tools.signalling.put(cells, sender, d_shape->header(sender), header);
    return cells;
}

} // namespace gr::pnc
