// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"
#include "core/checks.h"
#include "ofdm/link_estimate.h"

namespace gr::pnc
{

demodulator::demodulator(layout::sptr shape, bool broadcast)
    : d_shape(std::move(shape)), d_broadcast(broadcast), d_fft(d_shape->fft_len),
      d_derotation(d_shape->fft_len)
{
}

namespace
{

struct moments {
    void add(const gr_complex* in, int n)
    {
        // Several sums in single precision let the compiler use vectors.
        constexpr int ways = 8;
        const float* parts = reinterpret_cast<const float*>(in);
        float sums[ways] = {}, squares[ways] = {};
        for (int i = 0; i + ways <= 2 * n; i += ways) {
            for (int way = 0; way < ways; way++) {
                sums[way] += parts[i + way];
                squares[way] += parts[i + way] * parts[i + way];
            }
        }
        for (int way = 0; way < ways; way++) {
            sum += way % 2 ? gr_complexd(0, sums[way]) : sums[way];
            energy += squares[way];
        }
        count += n / (ways / 2) * (ways / 2);
    }

    double variance() const
    {
        return std::max(energy - power(sum) / count, 1e-6 * energy + 1e-60) / count;
    }

    gr_complexd sum = 0;
    double energy = 0, count = 0;
};

} // namespace

void demodulator::measure_level(const sample_window& stream, alignment& where, int symbols) const
{
    moments burst, before;
    for (int symbol = 0; symbol < symbols; symbol++)
        burst.add(stream.at(where.window + symbol * d_shape->symbol_len), d_shape->fft_len);
    where.scale = where.scale ? where.scale : 1 / std::sqrt(burst.variance());

    // A carrier offset moves signal onto DC, so the silence before the burst often tells more.
    const int64_t quiet_end = where.window - 3 * d_shape->cp_len / 2;
    const int64_t quiet =
        std::max(stream.first_heard(), quiet_end - quiet_symbols * d_shape->symbol_len);
    if (quiet_end - quiet >= 32)
        before.add(stream.at(quiet), quiet_end - quiet);
    const double leak = std::min(1.0, std::pow(4 * where.cfo * d_shape->fft_len, 2));
    const double noise =
        before.count ? std::min(before.variance(), burst.variance()) : burst.variance();
    const double within = 1 / std::max(noise, leak * burst.variance());
    const double outside =
        before.count ? 1 / std::max(before.variance(), 1e-5 * burst.variance()) : 0;
    const double precision = within * burst.count + outside * before.count;
    const gr_complexd mean = (within * burst.sum + outside * before.sum) / precision;
    where.dc = power(mean) * precision > 4 ? gr_complex(mean) : 0; // or it may be no offset at all
}

void demodulator::resolve_cfo(const sample_window& stream, alignment& where)
{
    const int n = d_shape->fft_len, shifts = n / 4 + 1;
    const auto& carriers = d_shape->carriers;
    // Neighbouring carriers of one sender have nearly the same channel.
    samples sums(2 * shifts), products(n);
    prepare(where);
    for (int symbol = 2; symbol < layout::training_symbols; symbol++) {
        const gr_complex* spectrum = transform(stream, where, symbol);
        const gr_complex* turns = d_shape->whitening(d_broadcast, symbol);
        samples bins(spectrum, spectrum + n);
        limit_peaks(bins);
        float energy = 1e-12; // A symbol that was hit must not outvote the other.
        for (gr_complex bin : bins)
            energy += power(bin);
        for (int k = 0; k < n; k++)
            products[k] = bins[(k + 1) & (n - 1)] * std::conj(bins[k]) / energy;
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

grid demodulator::read(const sample_window& stream, const alignment& where, int symbols,
                       noise_gauges& gauges)
{
    grid cells(symbols, d_shape->carriers.size());
    const int n = d_shape->fft_len, half = cells.carriers / 2;
    const gr_complexd step = std::polar(1.0, -2 * M_PI * where.cfo * d_shape->symbol_len);
    gr_complexd phase = std::sqrt(double(cells.carriers)) / n;
    const int nulls = n - 1 - cells.carriers;
    // Fewer looks than carriers, since a hit's edge and the signal's leakage are alike on several.
    noise_gauge beside{std::vector<float>(symbols), 0.7f * nulls};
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
        float energy = 0;
        for (int k = half + 1; k < n - half; k++)
            energy += power(bins[k]);
        beside.powers[symbol] = energy * power(factor) / nulls;
    }
    gauges = {std::move(beside), prefix_gauge(stream, where, symbols)};
    return cells;
}

// Around the start of its FFT a symbol equals itself one FFT later, but interference does not.
noise_gauge demodulator::prefix_gauge(const sample_window& stream, const alignment& where,
                                      int symbols) const
{
    const int n = d_shape->fft_len, reach = d_shape->cp_len / 4;
    const gr_complex turn(std::polar(1.0, 2 * M_PI * where.cfo * n));
    const gr_complex offset = where.dc - where.dc * turn;
    const float unit = d_shape->carriers.size() / (2.0f * n);
    noise_gauge gauge{std::vector<float>(symbols), float(reach)};
    for (int symbol = 0; symbol < symbols; symbol++) {
        const gr_complex* in = stream.at(where.window + int64_t(symbol) * d_shape->symbol_len);
        const int end = symbol + 1 < symbols ? reach : 0; // The last one's tail is not yet there.
        float energy = 0;
        for (int i = -reach; i < end; i++)
            energy += power((in[i + n] - in[i] * turn - offset) * where.scale);
        gauge.powers[symbol] = energy * unit / (reach + end);
    }
    return gauge;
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
