// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/link_estimate.h"
#include "core/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::pnc
{
gr_complex link_estimate::at(const layout& shape, int symbol, int index) const
{
    const double extra = size_t(symbol) < wander.size() ? wander[symbol] : 0;
    return shape_at(symbol, index) * phasor(phase(symbol, shape.carriers[index]) + extra);
}

link_walker::link_walker(const layout& shape, const link_estimate& link, symbol_span span,
                         double spin)
    : d_shape(shape), d_link(link), d_span(span), d_symbol(span.first)
{
    for (int frequency : shape.carriers) {
        d_rotation.push_back(phasor(link.phase(span.first, frequency)));
        d_step.push_back(gr_complex(std::polar(1.0, link.turn + link.tilt * frequency + spin)));
    }
}

void link_walker::next(gr_complex* out)
{
    const size_t count = d_step.size();
    d_row = d_link.gains;
    gr_complex* __restrict row = d_row.data();
    for (size_t j = 0; j < d_link.drifts.size(); j++) {
        const auto& course = d_link.courses[j];
        const float share = course[std::min<size_t>(d_symbol, course.size() - 1)];
        for (size_t i = 0; i < count; i++)
            row[i] += share * d_link.drifts[j][i];
    }
    gr_complex* __restrict rotation = d_rotation.data();
    for (size_t i = 0; i < count; i++) {
        row[i] *= rotation[i];
        rotation[i] *= d_step[i];
    }
    if (size_t(d_symbol) < d_link.wander.size()) {
        const gr_complex extra = phasor(d_link.wander[d_symbol]);
        for (size_t i = 0; i < count; i++)
            row[i] *= extra;
    }
    for (int index : d_shape.data_of(d_span, d_symbol++))
        *out++ = row[index];
}

float link_estimate::mean_power() const
{
    const auto add = [](float sum, gr_complex gain) { return sum + power(gain); };
    return std::accumulate(gains.begin(), gains.end(), 0.0f, add) / gains.size();
}

observations weigh(observations known, const noise_map& noise)
{
    if (noise.even())
        return known;
    for (observation& cell : known) {
        cell.trust = noise.base / noise.at(cell.symbol, cell.index);
        cell.matched *= cell.trust;
        cell.weight *= cell.trust;
    }
    return known;
}

observations observe_pilots(const layout& shape, role sender, const grid& heard, symbol_span span)
{
    observations known;
    for (int symbol = span.first; symbol < span.end(); symbol++) {
        const auto observe = [&](int index, float sent) {
            known.push_back({symbol, index, heard[symbol][index] * sent, sent * sent});
        };
        shape.for_pilots(sender, span, symbol, observe);
        for (size_t i = 0; i < shape.data.size() && symbol < layout::training_symbols; i++)
            if (const float sent = shape.amplitude(sender, symbol, shape.data[i]))
                observe(shape.data[i], sent);
    }
    return known;
}

void limit_peaks(samples& values)
{
    constexpr float crest = 6; // Echoes seldom lift a carrier further.
    float limit = 0;
    for (gr_complex value : values)
        limit += crest * power(value) / values.size();
    for (gr_complex& value : values)
        if (power(value) > limit)
            value *= std::sqrt(limit / power(value));
}

double mean_delay(const layout& shape, const samples& gains)
{
    // A second, longer lag refines the first without ambiguity.
    double slope = 0;
    for (int lag : {1, std::max(2, shape.fft_len / shape.cp_len)}) {
        gr_complex sum = 0;
        for (size_t i = lag; i < gains.size(); i++)
            if (shape.carriers[i] - shape.carriers[i - lag] == lag)
                sum += gains[i] * std::conj(gains[i - lag]);
        slope += std::arg(sum * phasor(-slope * lag)) / lag;
    }
    return -slope * shape.fft_len / (2 * M_PI);
}

} // namespace gr::pnc
