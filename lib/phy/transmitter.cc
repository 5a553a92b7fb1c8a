// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/transmitter.h"
#include "core/checks.h"

#include <algorithm>

namespace gr::pnc
{

bool relayed::merge(const relayed& other)
{
    const int mine = frames[1].length > 0, theirs = 1 - mine;
    if (kind != bc_header::body::decoded || other.kind != kind || frames[theirs].length ||
        other.frames[mine].length || frames[mine].rate != other.frames[theirs].rate)
        return false;
    frames[theirs] = other.frames[theirs];
    xor_into(data, other.data);
    return true;
}

bytes labels_of(const layout& shape, bytes coded, int symbols)
{
    const size_t width = shape.data.size(), per_symbol = shape.interleaver.size();
    coded.resize(symbols * per_symbol);
    bytes labels(symbols * width), planes(per_symbol);
    for (int symbol = 0; symbol < symbols; symbol++) {
        for (size_t j = 0; j < per_symbol; j++)
            planes[shape.interleaver[j]] = coded[symbol * per_symbol + j];
        uint8_t* row = &labels[symbol * width];
        for (int bit = 0; bit < shape.bits; bit++) {
            const uint8_t* plane = &planes[bit * width];
            for (size_t i = 0; i < width; i++)
                row[i] |= plane[i] << bit;
        }
    }
    return labels;
}

transmitter::transmitter(layout::sptr shape)
    : d_shape(std::move(shape)), d_signalling(d_shape), d_ifft(d_shape->fft_len)
{
    std::fill_n(d_ifft.get_inbuf(), d_shape->fft_len, 0);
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
        put_message(cells, span, d_messages.seal(frame.payload, frame.info, node), frame.info.rate,
                    d_shape->points);
    return modulate(cells, role(node));
}

samples transmitter::bc_burst(const relayed& content, const bytes& control)
{
    require_within("the number of control bytes", control.size(), 0, bc_header::max_control_size);
    const bool denoised = content.kind == bc_header::body::denoised;
    const bc_header header{content.kind, content.frames, int(control.size()),
                           denoised ? int(content.data.size()) : 0};
    const auto spans = d_shape->spans(header);
    grid cells = start(role::relay, pack(header, d_shape->fingerprint), spans.payload.end());
    d_signalling.put(cells, role::relay, spans.control, control);
    if (denoised) {
        d_signalling.put(cells, role::relay, spans.signal, content.data);
        const gr_complex* point = content.points.data();
        for (int symbol = spans.payload.first; symbol < spans.payload.end(); symbol++)
            for (int index : d_shape->data)
                cells[symbol][index] = *point++;
    } else if (content.kind == bc_header::body::decoded) {
        put_message(cells, spans.payload, content.data,
                    content.frames[content.frames[0].length == 0].rate, d_shape->decoded_points);
    }
    return modulate(cells, role::relay);
}

samples transmitter::raw_burst(role sender, const bytes& header, int empty_symbols)
{
    require_within("the header's size", header.size(), 0, 255);
    require_within("empty_symbols", empty_symbols, 0, 10000);
    return modulate(start(sender, header, d_shape->header(sender).end() + empty_symbols), sender);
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
    d_signalling.put(cells, sender, d_shape->header(sender), header);
    return cells;
}

void transmitter::put_message(grid& cells, symbol_span span, const bytes& message, code_rate rate,
                              const samples& points)
{
    const bytes labels = labels_of(*d_shape, d_signalling.code.encode(message, rate), span.count);
    const uint8_t* label = labels.data();
    for (int symbol = span.first; symbol < span.end(); symbol++)
        for (int index : d_shape->data)
            cells[symbol][index] = points[*label++];
}

samples transmitter::modulate(const grid& cells, role sender)
{
    const int n = d_shape->fft_len, half = cells.carriers / 2;
    const float scale = 1 / std::sqrt(float(cells.carriers));
    gr_complex* bins = d_ifft.get_inbuf();
    const gr_complex* body = d_ifft.get_outbuf();
    samples out;
    out.reserve(cells.symbols() * d_shape->symbol_len);
    for (int symbol = 0; symbol < cells.symbols(); symbol++) {
        const gr_complex *row = cells[symbol],
                         *turns = d_shape->whitening(sender == role::relay, symbol);
        for (int i = 0; i < half; i++) {
            bins[n - half + i] = row[i] * turns[i] * scale;
            bins[1 + i] = row[half + i] * turns[half + i] * scale;
        }
        d_ifft.execute();
        out.insert(out.end(), body + n - d_shape->cp_len, body + n);
        out.insert(out.end(), body, body + n);
    }
    return out;
}

} // namespace gr::pnc
