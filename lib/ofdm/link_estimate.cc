// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/link_estimate.h"
#include "core/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::pnc
{
namespace
{

gr_complex phasor(double angle) { return std::polar(1.0f, float(angle)); }

//! An observation against its prediction: the angle is the phase error, the size its weight.
gr_complex residual(const layout& shape, const link_estimate& link, const observation& cell)
{
    return cell.matched * std::conj(link.gains[cell.index]) *
           phasor(-link.phase(cell.symbol, shape.carriers[cell.index]));
}

} // namespace

void link_estimate::data_row(const layout& shape, int symbol, gr_complex* out) const
{
    int frequency = shape.carriers.front();
    const double extra = size_t(symbol) < wander.size() ? wander[symbol] : 0;
    gr_complex rotation = phasor(phase(symbol, frequency) + extra);
    const gr_complex step = phasor(tilt * (symbol - origin));
    for (int index : shape.data) {
        for (; frequency < shape.carriers[index]; frequency++)
            rotation *= step;
        *out++ = gains[index] * rotation;
    }
}

float link_estimate::mean_power() const
{
    const auto add = [](float sum, gr_complex gain) { return sum + power(gain); };
    return std::accumulate(gains.begin(), gains.end(), 0.0f, add) / gains.size();
}

observations observe_pilots(const layout& shape, role sender, const grid& heard, symbol_span span)
{
    observations known;
    for (int symbol = span.first; symbol < span.end(); symbol++) {
        const auto observe = [&](int index) {
            if (const float sent = shape.amplitude(sender, symbol, index))
                known.push_back({symbol, index, heard[symbol][index] * sent, sent * sent});
        };
        std::for_each(shape.pilots.begin(), shape.pilots.end(), observe);
        if (symbol < layout::training_symbols)
            std::for_each(shape.data.begin(), shape.data.end(), observe);
    }
    return known;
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

link_estimator::link_estimator(layout::sptr shape) : d_shape(std::move(shape))
{
    // A polynomial of order n follows echoes up to about n / 2.5 samples from the mean delay.
    const auto& carriers = d_shape->carriers;
    const size_t orders = std::min<size_t>({carriers.size(), 2u * d_shape->cp_len + 8, 160});
    std::vector<double> next(carriers.size(), 1);
    while (d_basis.size() < orders) {
        for (const auto& known : d_basis) {
            const double part = std::inner_product(next.begin(), next.end(), known.begin(), 0.0);
            for (size_t i = 0; i < next.size(); i++)
                next[i] -= part * known[i];
        }
        const double size =
            std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.0));
        d_basis.emplace_back();
        for (size_t i = 0; i < next.size(); i++) {
            d_basis.back().push_back(next[i] / size);
            next[i] *= carriers[i] / size;
        }
    }
}

void link_estimator::fit_gains(link_estimate& link, const observations& known) const
{
    const size_t count = d_shape->carriers.size();
    double total = 0, moment = 0;
    for (const auto& cell : known) {
        total += cell.weight;
        moment += cell.weight * cell.symbol;
    }
    link.origin = moment / total;

    samples sums(count);
    std::vector<float> weights(count);
    double energy = 0;
    for (const auto& cell : known) {
        sums[cell.index] +=
            cell.matched * phasor(-link.phase(cell.symbol, d_shape->carriers[cell.index]));
        weights[cell.index] += cell.weight;
        energy += power(cell.matched) / cell.weight;
    }
    double spread = 0, unexplained = energy;
    for (size_t i = 0; i < count; i++) {
        unexplained -= power(gr_complexd(sums[i])) / weights[i];
        sums[i] /= weights[i];
        spread += 1 / weights[i];
    }
    // Bursts are scaled to unit power, and no radio is cleaner than 45 dB.
    link.noise_var = std::max(3e-5, unexplained / (known.size() - count));
    link.gains = std::move(sums);
    smooth(link.gains, link.noise_var * spread / count);
}

// Keeps as many polynomials as Akaike's criterion finds worth their noise.
void link_estimator::smooth(samples& gains, float error_var) const
{
    const double slope = 2 * M_PI * mean_delay(*d_shape, gains) / d_shape->fft_len;
    samples undelay(gains.size()), centred(gains.size()), parts;
    double rest = 0;
    for (size_t i = 0; i < gains.size(); i++) {
        undelay[i] = phasor(slope * d_shape->carriers[i]);
        centred[i] = gains[i] * undelay[i];
        rest += power(gains[i]);
    }
    size_t order = 0;
    double least = 2.0 * error_var * gains.size(); // the cost of no smoothing
    for (const auto& polynomial : d_basis) {
        parts.push_back(
            std::inner_product(centred.begin(), centred.end(), polynomial.begin(), gr_complex()));
        rest -= power(parts.back());
        if (const double cost = rest + 2.0 * error_var * parts.size(); cost < least) {
            least = cost;
            order = parts.size();
        }
    }
    if (order == 0)
        return;
    std::fill(centred.begin(), centred.end(), 0);
    for (size_t n = 0; n < order; n++)
        for (size_t i = 0; i < gains.size(); i++)
            centred[i] += parts[n] * d_basis[n][i];
    for (size_t i = 0; i < gains.size(); i++)
        gains[i] = centred[i] * std::conj(undelay[i]);
}

// Recursive least squares. Each symbol's phases are unwrapped with the fit so far.
void link_estimator::fit_rotation(link_estimate& link, const observations& known, int settled) const
{
    // The priors are 0.3 radians a symbol, and a clock that is 50 ppm off.
    const double tilt_prior = 2 * M_PI * 50e-6 * d_shape->symbol_len / d_shape->fft_len;
    const double half_noise = link.noise_var / 2;
    double uu = half_noise / (0.3 * 0.3), vv = half_noise / (tilt_prior * tilt_prior);
    double uv = 0, u_phase = 0, v_phase = 0;
    for (size_t n = 0; n < known.size(); n++) {
        const auto& cell = known[n];
        const int frequency = d_shape->carriers[cell.index];
        const double weight = power(link.gains[cell.index]) * cell.weight;
        const double u = cell.symbol - link.origin, v = u * frequency;
        const double weighted_phase =
            weight * link.phase(cell.symbol, frequency) + residual(*d_shape, link, cell).imag();
        uu += weight * u * u;
        uv += weight * u * v;
        vv += weight * v * v;
        u_phase += u * weighted_phase;
        v_phase += v * weighted_phase;
        if (n + 1 == known.size() ||
            (known[n + 1].symbol > cell.symbol && cell.symbol + 1 >= settled)) {
            const double determinant = uu * vv - uv * uv;
            link.turn = (vv * u_phase - uv * v_phase) / determinant;
            link.tilt = (uu * v_phase - uv * u_phase) / determinant;
        }
    }
}

void link_estimator::fit_wander(link_estimate& link, const observations& known) const
{
    constexpr int reach = 6;
    const int symbols = known.back().symbol + 1;
    samples sums(symbols);
    std::vector<float> weights(symbols);
    for (const auto& cell : known) {
        sums[cell.symbol] += residual(*d_shape, link, cell);
        weights[cell.symbol] += power(link.gains[cell.index]) * cell.weight;
    }
    std::vector<float> wander(symbols);
    double excess = 0; // the phases' power over what noise alone would give them
    for (int t = 0; t < symbols; t++) {
        gr_complex sum = 0;
        float weight = 0, squares = 1e-30;
        for (int s = std::max(0, t - reach); s < std::min(symbols, t + reach + 1); s++) {
            const float taper = reach + 1 - std::abs(s - t);
            sum += taper * sums[s];
            weight += taper * weights[s];
            squares += taper * taper * weights[s];
        }
        const float before = t ? wander[t - 1] : 0;
        wander[t] = before + std::remainder(std::arg(sum) - before, float(2 * M_PI));
        excess += 2 * std::pow(wander[t] * weight, 2) / (squares * link.noise_var * symbols);
    }
    if (excess > 4)
        link.wander = std::move(wander);
}

} // namespace gr::pnc
