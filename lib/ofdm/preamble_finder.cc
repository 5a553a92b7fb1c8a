// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_finder.h"
#include "core/checks.h"

namespace gr::pnc
{

// The squared metric of noise is exponential, with a mean of one over the number of products.
preamble_finder::preamble_finder(const layout& shape)
    : d_symbol_len(shape.symbol_len), d_lag(shape.fft_len / 2),
      d_stride(std::max(2, shape.cp_len / 4)),
      d_threshold(std::max(0.1, 7.0 / (d_symbol_len - d_lag)))
{
}

void preamble_finder::restart(int64_t position)
{
    sightings.clear();
    d_peak = 0;
    d_next = position - d_symbol_len;
    d_quiet_until = position; // The start of the stream is no rise in power.
}

void preamble_finder::scan(const sample_window& stream)
{
    // Sums start afresh for each stretch, so that a strong signal leaves no rounding error behind.
    const int reach = 2 * d_symbol_len, stretch = 16 * d_symbol_len;
    while (d_next + reach <= stream.end()) {
        const int count = std::min<int64_t>(stream.end() - d_next, stretch + reach);
        const gr_complex* in = stream.at(d_next);
        d_sums.resize(count + 1);
        running_sums total{};
        for (int i = 0; i < count; i++) {
            d_sums[i] = total;
            const gr_complexd x(in[i]);
            total.plain += x;
            total.energy += power(x);
            if (i + d_lag < count)
                total.lagged += gr_complexd(in[i + d_lag]) * std::conj(x);
        }
        d_sums[count] = total;
        for (int i = 0; i + reach <= count; i += d_stride, d_next += d_stride)
            judge(&d_sums[i]);
    }
}

[[gnu::always_inline]] inline void preamble_finder::judge(const running_sums* sums)
{
    const int products = d_symbol_len - d_lag;
    const double share = 1.0 / d_symbol_len;
    // Both leave out the mean.
    const auto correlation = [&](const running_sums* at) {
        const gr_complexd early = at[products].plain - at->plain;
        const gr_complexd late = at[d_symbol_len].plain - at[d_lag].plain;
        return at[products].lagged - at->lagged - late * std::conj(early) * (1.0 / products);
    };
    const auto energy = [&](const running_sums* at) {
        const running_sums& end = at[d_symbol_len];
        return end.energy - at->energy - power(end.plain - at->plain) * share;
    };
    const gr_complexd difference = correlation(sums) - correlation(sums + d_symbol_len);
    const double first = energy(sums), second = energy(sums + d_symbol_len);
    const double floor = 1e-11 * sums[2 * d_symbol_len].energy + 1e-60;
    const double most = 2.0 * products * share * std::max({first, second, floor});

    if (d_peak && d_next > d_best.start + 2 * d_symbol_len + d_lag) {
        sightings.push_back(d_best);
        d_peak = 0;
    }
    if (power(difference) > std::max<double>(d_threshold, d_peak) * most * most) {
        d_peak = power(difference) / (most * most);
        d_best = {d_next, std::arg(difference) / (2 * M_PI * d_lag), true};
    } else if (!d_peak && second > 8 * std::max(first, floor) && d_next >= d_quiet_until) {
        d_peak = d_threshold;
        d_best = {d_next + d_symbol_len, 0, false};
    }
}

} // namespace gr::pnc
