// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "ofdm/link_estimator.h"

#include <algorithm>

namespace gr::pnc
{

namespace
{

constexpr float evidence = 6; // noises that a term has to explain before it counts
constexpr int max_rounds = 3;

//! The known cells without their rotation, and what the estimate so far leaves of them.
struct misfit {
    misfit(const layout& shape, const link_estimate& link, const observations& known) : known(known)
    {
        for (const auto& cell : known) {
            values.push_back(cell.matched *
                             phasor(-link.phase(cell.symbol, shape.carriers[cell.index])));
            rest.push_back(values.back() - cell.weight * link.gains[cell.index]);
            total += cell.weight;
        }
    }

    //! The noise that would explain the rest.
    float noise() const
    {
        float sum = 0;
        for (size_t n = 0; n < known.size(); n++)
            sum += power(rest[n]) / known[n].weight;
        return sum / known.size();
    }

    //! A term, plus on each carrier what the rest holds of its course.
    samples with_rest(samples term, const std::vector<float>& course) const
    {
        const float share = term.size() / total;
        for (size_t n = 0; n < known.size(); n++)
            term[known[n].index] += share * course[known[n].symbol] * rest[n];
        return term;
    }

    //! Moves a term towards a target for as long as that helps. Carriers are observed unevenly.
    void move(samples& term, samples target, const std::vector<float>& course)
    {
        for (size_t i = 0; i < term.size(); i++)
            target[i] -= term[i];
        float slope = 0, curve = 1e-30;
        for (size_t n = 0; n < known.size(); n++) {
            const gr_complex step = course[known[n].symbol] * target[known[n].index];
            slope += (std::conj(step) * rest[n]).real();
            curve += known[n].weight * power(step);
        }
        const float length = std::clamp(slope / curve, 0.0f, 2.0f);
        for (size_t i = 0; i < term.size(); i++)
            term[i] += length * target[i];
        for (size_t n = 0; n < known.size(); n++)
            rest[n] -= length * known[n].weight * course[known[n].symbol] * target[known[n].index];
    }

    const observations& known;
    samples values, rest;
    float total = 0;
};

//! Polynomials over the symbols, with a mean square of 1 over the known cells. The first is 1.
real_basis courses_of(const misfit& fit)
{
    const int symbols = fit.known.back().symbol + 1, first = fit.known.front().symbol;
    std::vector<double> places(symbols), weights(symbols);
    std::iota(places.begin(), places.end(), -symbols / 2.0);
    for (const auto& cell : fit.known)
        weights[cell.symbol] += cell.weight / fit.total;
    return orthonormal_polynomials(places, weights, std::min(2 + (symbols - first) / 40, 16));
}

//! The multiple of `gains` that is nearest to `term`, or zeros if it could be noise.
samples shared_change(const samples& term, const samples& gains, float error_var)
{
    gr_complex overlap = 0;
    float energy = 1e-30;
    for (size_t i = 0; i < gains.size(); i++) {
        overlap += term[i] * std::conj(gains[i]);
        energy += power(gains[i]);
    }
    samples out(gains.size());
    for (size_t i = 0; i < gains.size() && power(overlap) > evidence * error_var * energy; i++)
        out[i] = gains[i] * (overlap / energy);
    return out;
}

//! Follows what phase is left.
void fit_wander(link_estimate& link, const misfit& fit)
{
    constexpr int reach = 6;
    const int symbols = fit.known.back().symbol + 1;
    samples sums(symbols);
    std::vector<float> weights(symbols);
    for (size_t n = 0; n < fit.known.size(); n++) {
        const observation& cell = fit.known[n];
        const gr_complex gain = (fit.values[n] - fit.rest[n]) / cell.weight;
        sums[cell.symbol] += fit.values[n] * std::conj(gain);
        weights[cell.symbol] += power(gain) * cell.weight;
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
        excess += 2 * std::pow(wander[t] * weight, 2) / (squares * link.noise.base * symbols);
    }
    if (excess > 4)
        link.wander = std::move(wander);
}

} // namespace

// Each polynomial in time gets its own curve over the carriers. They are fitted in turn.
void link_estimator::fit_movement(link_estimate& link, const observations& known,
                                  bool scattered) const
{
    misfit fit(*d_shape, link, known);
    const real_basis courses = courses_of(fit);
    const samples turns = undelay(link.gains);
    std::vector<samples> drifts(courses.size());
    for (int round = 0, found = 1; round < max_rounds && found; round++) {
        // What is not yet explained disturbs the other terms as noise does.
        const float error_var = std::max(link.noise.base, fit.noise()) * turns.size() / fit.total;
        samples gains = fit.with_rest(link.gains, courses[0]);
        if (scattered)
            smooth(gains, turns, error_var, 0);
        fit.move(link.gains, scattered ? gains : shared_change(gains, link.gains, 0), courses[0]);

        found = 0;
        for (size_t j = 1, idle = 0; j < courses.size() && idle < 2; j++) {
            samples own =
                fit.with_rest(drifts[j].empty() ? samples(turns.size()) : drifts[j], courses[j]);
            samples target = shared_change(own, link.gains, error_var);
            std::transform(own.begin(), own.end(), target.begin(), own.begin(), std::minus());
            if (scattered && smooth(own, turns, error_var, evidence))
                std::transform(own.begin(), own.end(), target.begin(), target.begin(), std::plus());
            const bool moves = target[0] != 0.0f;
            idle = moves ? 0 : idle + 1;
            if (moves) {
                drifts[j].resize(turns.size());
                fit.move(drifts[j], target, courses[j]);
                found++;
            }
        }
    }
    for (size_t j = 1; j < courses.size(); j++) {
        if (!drifts[j].empty()) {
            link.drifts.push_back(std::move(drifts[j]));
            link.courses.push_back(courses[j]);
        }
    }
    fit_wander(link, fit);
}

} // namespace gr::pnc
