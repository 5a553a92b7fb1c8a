// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/payload.h"

namespace gr::pnc
{

void payload_tools::put_message(grid& cells, symbol_span span, const bytes& message, code_rate rate,
                                const samples& points)
{
    const bytes labels = shape->spread.labels(signalling.code.encode(message, rate), span.count);
    const uint8_t* label = labels.data();
    for (int symbol = span.first; symbol < span.end(); symbol++)
        for (int index : shape->data)
            cells[symbol][index] = points[*label++];
}

void payload_tools::load_row(const grid& heard, const link_estimate& link, int symbol)
{
    for (size_t i = 0; i < shape->data.size(); i++)
        metrics.y[i] = heard[symbol][shape->data[i]];
    link.data_row(*shape, symbol, metrics.h_a.data());
}

void uplink::detect(payload_tools& tools, bool soft)
{
    if (soft ? !xor_llrs.empty() : !pairs.empty())
        return;
    static const samples silent{0};
    const frame_format& shape = *tools.shape;
    pair_metrics& metrics = tools.metrics;
    const size_t width = shape.data.size();
    const auto& symbols = shape.book->bit_symbols();
    std::vector<float> planes(shape.spread.size());
    pairs.resize(span.count * width);
    xor_llrs.reserve(soft ? span.count * planes.size() : 0);
    auto* pair = pairs.data();

    for (int symbol = span.first; symbol < span.end(); symbol++) {
        const bool has_a = symbol < parts[0].end, has_b = symbol < parts[1].end;
        for (size_t i = 0; i < width; i++)
            metrics.y[i] = heard[symbol][shape.data[i]];
        if (has_a)
            parts[0].link->data_row(shape, symbol, metrics.h_a.data());
        if (has_b)
            parts[1].link->data_row(shape, symbol, metrics.h_b.data());
        metrics.detect(has_a ? shape.points : silent, has_b ? shape.points : silent);
        for (size_t i = 0; i < width; i++)
            *pair++ = {symbols[metrics.nearest_a(i)], symbols[metrics.nearest_b(i)]};
        if (soft) {
            metrics.xor_llrs(shape.bits, noise_var, planes.data());
            shape.spread.deinterleave(planes, xor_llrs);
        }
    }
}

} // namespace gr::pnc
