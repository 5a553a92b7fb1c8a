// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"
#include "core/checks.h"

namespace gr::pnc
{

demodulator::demodulator(layout::sptr shape, bool broadcast)
    : d_shape(std::move(shape)), d_broadcast(broadcast), d_fft(d_shape->fft_len),
      d_derotation(d_shape->fft_len)
{
}

void demodulator::measure_level(const sample_window& stream, alignment& where, int symbols) const
{
    gr_complexd sum = 0;
    double energy = 0;
    for (int symbol = 0; symbol < symbols; symbol++) {
        const gr_complex* in = stream.at(where.window + symbol * d_shape->symbol_len);
        for (int i = 0; i < d_shape->fft_len; i++) {
            sum += in[i];
            energy += power(gr_complexd(in[i]));
        }
    }
    const double count = double(symbols) * d_shape->fft_len;
    const double variance = std::max(energy - power(sum) / count, 1e-9 * energy + 1e-60) / count;
    // A carrier offset moves signal onto DC. A mean no larger than that would give is left in.
    where.dc = power(sum) > 4 * variance * count ? gr_complex(sum / count) : 0;
    where.scale = where.scale ? where.scale : 1 / std::sqrt(variance);
}

void demodulator::resolve_cfo(const sample_window& stream, alignment& where)
{
    const int n = d_shape->fft_len, shifts = n / 4 + 1;
    const auto& carriers = d_shape->carriers;
    // Neighbouring carriers of one sender have nearly the same channel.
    samples sums(2 * shifts), products(n);
    prepare(where);
    for (int symbol = 2; symbol < layout::training_symbols; symbol++) {
        const gr_complex* bins = transform(stream, where, symbol);
        const gr_complex* turns = d_shape->whitening(d_broadcast, symbol);
        for (int k = 0; k < n; k++)
            products[k] = bins[(k + 1) & (n - 1)] * std::conj(bins[k]);
        for (size_t i = 0; i + 1 < carriers.size(); i++) {
            if (carriers[i + 1] != carriers[i] + 1 || (!d_broadcast && carriers[i] & 1))
                continue;
            const gr_complex undo = std::conj(turns[i + 1]) * turns[i];
            const bool from_b = !d_broadcast && d_shape->amplitude(role::b, symbol, i);
            gr_complex* row = &sums[from_b * shifts];
            for (int s = 0; s < shifts; s++)
                row[s] += products[(carriers[i] + 2 * s - n / 4) & (n - 1)] * undo;
        }
    }
    std::vector<float> scores(shifts);
    for (int s = 0; s < shifts; s++)
        scores[s] = power(sums[s]) + power(sums[shifts + s]);
    scores[shifts / 2] *= 2; // Nodes that are locked to each other have no shift.
    const int best = std::max_element(scores.begin(), scores.end()) - scores.begin();
    where.cfo += double(2 * best - n / 4) / n;
}

grid demodulator::read(const sample_window& stream, const alignment& where, int symbols)
{
    grid cells(symbols, d_shape->carriers.size());
    const int n = d_shape->fft_len, half = cells.carriers / 2;
    const gr_complexd step = std::polar(1.0, -2 * M_PI * where.cfo * d_shape->symbol_len);
    gr_complexd phase = std::sqrt(double(cells.carriers)) / n;
    prepare(where);
    for (int symbol = 0; symbol < symbols; symbol++, phase *= step) {
        const gr_complex* bins = transform(stream, where, symbol);
        const gr_complex* turns = d_shape->whitening(d_broadcast, symbol);
        const gr_complex factor(phase);
        gr_complex* row = cells[symbol];
        for (int i = 0; i < half; i++) {
            row[i] = bins[n - half + i] * std::conj(turns[i]) * factor;
            row[half + i] = bins[1 + i] * std::conj(turns[half + i]) * factor;
        }
    }
    return cells;
}

void demodulator::prepare(const alignment& where)
{
    const gr_complexd step = std::polar(1.0, -2 * M_PI * where.cfo);
    gr_complexd phase = where.scale;
    for (gr_complex& each : d_derotation) {
        each = phase;
        phase *= step;
    }
}

const gr_complex* demodulator::transform(const sample_window& stream, const alignment& where,
                                         int symbol)
{
    const gr_complex* in = stream.at(where.window + int64_t(symbol) * d_shape->symbol_len);
    const gr_complex dc = where.dc;
    std::transform(d_derotation.begin(), d_derotation.end(), in, d_fft.get_inbuf(),
                   [dc](gr_complex turn, gr_complex x) { return (x - dc) * turn; });
    d_fft.execute();
    return d_fft.get_outbuf();
}

} // namespace gr::pnc
