// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <numeric>
#include <valarray>
#include <vector>

namespace gr::pnc
{

using real_basis = std::vector<std::vector<float>>;

//! The first `count` polynomials over `places` that are orthonormal under the weights.
inline real_basis orthonormal_polynomials(const std::vector<double>& places,
                                          const std::vector<double>& weights, size_t count)
{
    real_basis basis;
    // A vector here draws a false free-nonheap-object warning from GCC 14.
    std::valarray<double> next(1.0, places.size());
    const auto product = [&](const auto& other) {
        double sum = 0;
        for (size_t i = 0; i < next.size(); i++)
            sum += weights[i] * next[i] * other[i];
        return sum;
    };
    while (basis.size() < count) {
        for (const auto& known : basis) {
            const double part = product(known);
            for (size_t i = 0; i < next.size(); i++)
                next[i] -= part * known[i];
        }
        const double scale = 1 / std::sqrt(product(next));
        auto& added = basis.emplace_back(next.size());
        for (size_t i = 0; i < next.size(); i++) {
            added[i] = next[i] * scale;
            next[i] *= places[i] * scale;
        }
    }
    return basis;
}

} // namespace gr::pnc
