// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/payload.h"
#include "core/checks.h"

namespace gr::pnc
{

void payload_tools::put_message(grid& cells, symbol_span span, const bytes& message, coding how,
                                role sender)
{
    const bytes labels = code.labels(message, how);
    const gr_complex* points = shape->alphabet_of(sender, how).points->data();
    const double spin = frame_format::spin(sender, how);
    const uint8_t* label = labels.data();
    for (int symbol = span.first; symbol < span.end(); symbol++) {
        const gr_complex turn =
            spin ? gr_complex(std::polar(1.0, spin * (symbol - span.first))) : 1;
        for (int index : shape->data_of(span, symbol))
            cells[symbol][index] = turn * points[*label++];
    }
}

void payload_tools::load_row(const grid& heard, const noise_map& levels, symbol_span span,
                             int symbol)
{
    gr_complex* out = metrics.y.data();
    for (int index : shape->data_of(span, symbol))
        *out++ = heard[symbol][index];
    float* level = noise.data();
    if (levels.by_carrier.empty())
        std::fill_n(level, shape->data.size(), levels.at(symbol, 0));
    else
        for (int index : shape->data_of(span, symbol))
            *level++ = levels.at(symbol, index);
}

size_t payload_tools::prepare_llrs(int symbols, coding how)
{
    const size_t row = shape->bits_of(how) * shape->data.size();
    llrs.resize(std::max(llrs.size(), symbols * row + 16));
    return row;
}

//! Where a row's labels are of lost codewords, undoes their subtraction and counts them as noise.
static void restore_lost(payload_tools& tools, const frame_on_air& other, size_t first_cell,
                         const bytes& labels)
{
    const samples& points = *tools.shape->alphabet_of(other.sender, other.frame.how).points;
    const int codewords = message_coder::pieces(other.frame);
    pair_metrics& row = tools.metrics;
    for (size_t i = 0; i < tools.shape->data.size(); i++)
        if (other.lost[tools.code.codeword_of(first_cell + i, codewords)]) {
            row.y[i] += row.h_b[i] * points[labels[first_cell + i]];
            tools.noise[i] += std::norm(row.h_b[i]);
        }
}

bytes decode_frame(payload_tools& tools, const grid& heard, const frame_on_air& wanted, int size,
                   const noise_map& noise, const frame_on_air* other, const bytes& labels)
{
    const frame_format& shape = *tools.shape;
    const symbol_span span = wanted.span;
    const size_t width = shape.data.size(), step = tools.prepare_llrs(span.count, wanted.frame.how);
    const int shared = other ? other->span.count : 0;
    const alphabet own = shape.alphabet_of(wanted.sender, wanted.frame.how), silent{};
    const alphabet theirs = shared ? shape.alphabet_of(other->sender, other->frame.how) : silent;
    link_walker channel = wanted.channel(shape), others = (shared ? *other : wanted).channel(shape);
    pair_metrics& row = tools.metrics;
    for (int t = 0; t < span.count; t++) {
        tools.load_row(heard, noise, span, span.first + t);
        channel.next(row.h_a.data());
        if (t < shared)
            others.next(row.h_b.data());
        for (size_t i = 0; i < width && t < shared && !labels.empty(); i++)
            row.y[i] -= row.h_b[i] * (*theirs.points)[labels[t * width + i]];
        if (t < shared && other->lost.any())
            restore_lost(tools, *other, t * width, labels);
        sender_llrs(row, width, own, t < shared && labels.empty() ? theirs : silent,
                    tools.noise.data(), &tools.llrs[t * step]);
    }
    return tools.code.decode(tools.llrs, size, wanted.frame.how);
}

float uplink::erasure_level(float share) const
{
    float weaker = INFINITY;
    for (const frame_on_air& each : parts)
        if (each.span.count)
            weaker = std::min(weaker, each.link->mean_power());
    // The code was chosen for the base level, and copes with a few times that.
    return std::max(share * weaker, 4 * noise.base);
}

bool downlink::is_erased(const gr_complex* cells, size_t count, int symbol) const
{
    // Only far above the noise does an empty symbol differ from a full one beyond doubt.
    const float limit = 2 * (link.noise.base + link.noise.hit(symbol)) * count;
    float energy = 0;
    for (size_t i = 0; i < count && energy < limit; i++)
        energy += power(cells[i]);
    return energy < limit && link.mean_power() * count > 3 * limit;
}

void uplink::detect(payload_tools& tools, bool soft)
{
    if (!soft && !pairs.empty())
        return;
    static const samples silent{0};
    const frame_format& shape = *tools.shape;
    pair_metrics& metrics = tools.metrics;
    const size_t width = shape.data.size(), step = tools.prepare_llrs(soft * span.count, {});
    const auto& symbols = shape.book->bit_symbols();
    pairs.resize(span.count * width);
    auto* pair = pairs.data();
    link_walker channels[] = {parts[parts[0].span.count == 0].channel(shape),
                              parts[parts[1].span.count != 0].channel(shape)};

    for (int t = 0; t < span.count; t++) {
        const bool has_a = t < parts[0].span.count, has_b = t < parts[1].span.count;
        tools.load_row(heard, noise, span, span.first + t);
        if (has_a)
            channels[0].next(metrics.h_a.data());
        if (has_b)
            channels[1].next(metrics.h_b.data());
        metrics.detect(has_a ? shape.points : silent, has_b ? shape.points : silent);
        for (size_t i = 0; i < width; i++)
            *pair++ = {symbols[metrics.nearest_a(i)], symbols[metrics.nearest_b(i)]};
        if (soft)
            metrics.xor_llrs(shape.bits, tools.noise.data(), &tools.llrs[t * step]);
    }
}

} // namespace gr::pnc
