// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/link_estimator.h"
#include "core/checks.h"

#include <algorithm>

namespace gr::pnc
{

namespace
{

//! An observation against its prediction: the angle is the phase error, the size its weight.
gr_complex residual(const layout& shape, const link_estimate& link, const observation& cell)
{
    return cell.matched * std::conj(link.gains[cell.index]) *
           phasor(-link.phase(cell.symbol, shape.carriers[cell.index]));
}

} // namespace

link_estimator::link_estimator(layout::sptr shape) : d_shape(std::move(shape))
{
    // A polynomial of order n follows echoes up to about n / 2.5 samples from the mean delay.
    const auto& carriers = d_shape->carriers;
    const size_t orders = std::min<size_t>({carriers.size(), 2u * d_shape->cp_len + 8, 160});
    d_basis = orthonormal_polynomials({carriers.begin(), carriers.end()},
                                      std::vector<double>(carriers.size(), 1), orders);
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
    link.noise.base = std::max<double>(noise_map::least, unexplained / (known.size() - count));
    link.gains = std::move(sums);

    size_t order;
    const auto is_doubtful = [](const observation& cell) { return cell.trust < 0.25; };
    if (std::any_of(known.begin(), known.end(), is_doubtful)) {
        // The mean delay must not follow a carrier that is drowned.
        samples tempered = link.gains;
        for (size_t i = 0; i < count; i++)
            tempered[i] *= std::min<float>(1, weights[i] * count / total);
        order = smooth(link.gains, undelay(tempered), link.noise.base, 0,
                       {weights.begin(), weights.end()});
    } else {
        order = smooth(link.gains, undelay(link.gains), link.noise.base * spread / count, 0);
    }
    link.unknowns = order ? order : count;
}

samples link_estimator::undelay(const samples& gains) const
{
    const double slope = 2 * M_PI * mean_delay(*d_shape, gains) / d_shape->fft_len;
    samples turns;
    for (int frequency : d_shape->carriers)
        turns.push_back(phasor(slope * frequency));
    return turns;
}

// The order is chosen by Akaike's criterion. If no order will do, the gains stay as they are.
size_t link_estimator::smooth(samples& gains, const samples& undelay, float error_var,
                              float evidence, const std::vector<double>& weights) const
{
    const auto& carriers = d_shape->carriers;
    real_basis weighted;
    if (!weights.empty())
        weighted =
            orthonormal_polynomials({carriers.begin(), carriers.end()}, weights, d_basis.size());
    const real_basis& basis = weights.empty() ? d_basis : weighted;
    samples centred(gains.size()), parts;
    double rest = 0;
    for (size_t i = 0; i < gains.size(); i++) {
        const float weight = weights.empty() ? 1 : weights[i];
        centred[i] = gains[i] * undelay[i] * weight;
        rest += power(gains[i]) * weight;
    }
    size_t order = 0;
    double least = evidence ? rest - evidence * error_var : 2.0 * error_var * gains.size();
    for (const auto& polynomial : basis) {
        if (2.0 * error_var * parts.size() >= least)
            break;
        parts.push_back(
            std::inner_product(centred.begin(), centred.end(), polynomial.begin(), gr_complex()));
        rest -= power(parts.back());
        if (const double cost = rest + 2.0 * error_var * parts.size(); cost < least) {
            least = cost;
            order = parts.size();
        }
    }
    if (order == 0)
        return 0;
    std::fill(centred.begin(), centred.end(), 0);
    for (size_t n = 0; n < order; n++)
        for (size_t i = 0; i < gains.size(); i++)
            centred[i] += parts[n] * basis[n][i];
    for (size_t i = 0; i < gains.size(); i++)
        gains[i] = centred[i] * std::conj(undelay[i]);
    return order;
}

// Recursive least squares. Each symbol's phases are unwrapped with the fit so far.
void link_estimator::fit_rotation(link_estimate& link, const observations& known, int settled) const
{
    // The priors are 0.3 radians a symbol, and a clock that is 50 ppm off.
    const double tilt_prior = 2 * M_PI * 50e-6 * d_shape->symbol_len / d_shape->fft_len;
    const double half_noise = link.noise.base / 2;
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

} // namespace gr::pnc
