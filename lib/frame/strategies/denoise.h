// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include "frame/map_signal.h"
#include "frame/strategy.h"

namespace gr::pnc
{

//! Maps each pair of symbols through the Latin square for its fade state. The paper's scheme.
class denoise_strategy : public strategy
{
public:
    const char* name() const override { return "denoised"; }

    bool relay(payload_tools& tools, uplink& in, relayed& out) const override
    {
        const frame_format& shape = *tools.shape;
        in.detect(tools, false);
        const int longer = in.parts[1].end > in.parts[0].end, shared_end = in.parts[1 - longer].end;
        // A node that sent alone stands in for both, so that the signal gives its SNR.
        const auto link = [&](int node) {
            return in.parts[in.frames[node].length ? node : longer].link;
        };
        out.signal = map_signal::describe(shape, *link(0), *link(1), in.noise_var, in.span,
                                          shape.signal_budget(in.frames));
        const map_signal signal = map_signal::parse(shape, out.signal, in.span.count).value();

        const codebook& book = *shape.book;
        std::vector<int> cells(shape.data.size()), uses(book.num_maps());
        out.points.resize(in.pairs.size());
        size_t at = 0;
        for (int symbol = in.span.first; symbol < shared_end; symbol++) {
            signal.cells(symbol - in.span.first, cells.data());
            for (int cell : cells) {
                const int map = shape.map_table[cell];
                const auto [a, b] = in.pairs[at];
                out.points[at++] = shape.bc_points(map)[book.square(map)[a * book.size() + b]];
                uses[map]++;
            }
        }
        for (const samples& points = shape.lone_points(); at < in.pairs.size(); at++)
            out.points[at] = points[in.pairs[at][longer]];
        for (int map = 0; map < book.num_maps(); map++)
            if (uses[map])
                out.maps[map] = uses[map];
        return true;
    }

    void put(payload_tools& tools, const relayed& content, symbol_span span,
             grid& cells) const override
    {
        const gr_complex* point = content.points.data();
        for (int symbol = span.first; symbol < span.end(); symbol++)
            for (int index : tools.shape->data)
                cells[symbol][index] = *point++;
    }

    bool could_send(const bc_header& header) const override { return header.signal_size > 0; }

    std::optional<bytes> recover(payload_tools& tools, const downlink& in) const override
    {
        const auto spans = tools.shape->spans(in.header);
        const auto data = tools.signalling.get(in.heard, role::relay, spans.signal,
                                               in.header.signal_size, in.link);
        const auto signal =
            data ? map_signal::parse(*tools.shape, *data, spans.payload.count) : std::nullopt;
        if (!signal)
            return std::nullopt;
        return tools.signalling.code.decode(partner_llrs(tools, in, *signal, spans.payload.first),
                                            in.theirs().length + message_coder::check_size,
                                            in.theirs().rate);
    }

private:
    static std::vector<float> partner_llrs(payload_tools& tools, const downlink& in,
                                           const map_signal& signal, int first)
    {
        const frame_format& shape = *tools.shape;
        const codebook& book = *shape.book;
        const int own_symbols = shape.payload_symbols(in.mine());
        const bytes own_labels =
            in.own.empty() ? in.own
                           : shape.spread.labels(
                                 tools.signalling.code.encode(in.own, in.mine().rate), own_symbols);
        const auto weaker = signal.amplitudes(std::nullopt, book.grid().radius);
        const auto partners = signal.amplitudes(side(1 - int(in.node)), book.grid().radius);
        const size_t width = shape.data.size();
        const float precision = 1 / in.link.noise_var;
        const pair_metrics& row = tools.metrics;
        relayed_metrics& metrics = tools.relayed.value();
        std::vector<int> cells(width);
        std::vector<float> planes(shape.spread.size()), llrs;
        for (int t = 0; t < shape.payload_symbols(in.theirs()); t++) {
            tools.load_row(in.heard, in.link, first + t);
            signal.cells(t, cells.data());
            const bool mixed = t < own_symbols;
            for (size_t i = 0; i < width; i++) {
                const samples& points =
                    mixed ? shape.bc_points(shape.map_table[cells[i]]) : shape.lone_points();
                float costs[codebook::max_labels];
                for (size_t label = 0; label < points.size(); label++)
                    costs[label] = power(row.y[i] - row.h_a[i] * points[label]) * precision;
                const float* gaps =
                    mixed ? metrics.cluster_gaps(cells[i],
                                                 book.bit_symbols()[own_labels[t * width + i]])
                          : metrics.lone_gaps();
                metrics.llrs(gaps, mixed ? weaker[i] : partners[i], costs, points.size(),
                             &planes[i], width);
            }
            shape.spread.deinterleave(planes, llrs);
        }
        return llrs;
    }
};

} // namespace gr::pnc
