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

sent_frame transmitter::next_frame(bytes payload, code_rate rate)
{
    require_within("the payload's length", payload.size(), 0, waveform::max_payload);
    return {message_coder::describe(payload, d_serial++, rate), std::move(payload)};
}

samples transmitter::ma_burst(side node, const sent_frame& frame, bytes control)
{
    require_within("the number of control bytes", control.size(), 0, ma_header::control_size);
    control.resize(ma_header::control_size);
    const symbol_span span{d_shape->header(role(node)).end(), d_shape->payload_symbols(frame.info)};
    const ma_header header{frame.info, std::move(control)};
    grid cells = start(role(node), pack(header, d_shape->fingerprint), span.end());
    if (frame.info.length)
        d_tools.put_message(cells, span, d_tools.messages.seal(frame.payload, frame.info, node),
                            frame.info.rate, d_shape->points);
    return d_modulator.modulate(cells, role(node));
}

samples transmitter::bc_burst(const relayed& content, const bytes& control)
{
    require_within("the number of control bytes", control.size(), 0, bc_header::max_control_size);
    const bc_header header{content.kind, content.frames, int(control.size()),
                           int(content.signal.size())};
    const auto spans = d_shape->spans(header);
    grid cells = start(role::relay, pack(header, d_shape->fingerprint), spans.payload.end());
    d_tools.signalling.put(cells, role::relay, spans.control, control);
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
        start(sender, header, d_shape->header(sender).end() + empty_symbols), sender);
}

grid transmitter::start(role sender, const bytes& header, int symbols)
{
    grid cells(symbols, d_shape->carriers.size());
    for (int symbol = 0; symbol < symbols; symbol++) {
        for (int index : d_shape->pilots)
            cells[symbol][index] = d_shape->amplitude(sender, symbol, index);
        if (symbol < layout::training_symbols)
            for (int index : d_shape->data)
                cells[symbol][index] = d_shape->amplitude(sender, symbol, index);
    }
    d_tools.signalling.put(cells, sender, d_shape->header(sender), header);
    return cells;
}

} // namespace gr::pnc
