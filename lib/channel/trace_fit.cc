// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/trace_fit.h"

#include <algorithm>

namespace gr::pnc
{
namespace
{

constexpr double band_edge = 26.0 / 64; // of the waveform
constexpr double fit_edge = 28.0 / 64;  // with a margin for carrier offsets
constexpr size_t coarse = 2 * echoes::max_taps;

gr_complex advance(double frequency, double delay)
{
    return gr_complex(std::polar(1.0, 2 * M_PI * frequency * delay));
}

//! Ridge regression, by coordinate descent on the taps, to the gains up to the frequency `edge`.
echoes fit_taps(const std::vector<double>& frequencies, const samples& gains, int count,
                double edge)
{
    const int lead = count / 3;
    std::vector<gr_complexd> gram(2 * count), targets(count), taps(count);
    for (size_t i = 0; i < gains.size(); i++) {
        if (std::abs(frequencies[i]) > edge)
            continue;
        const double angle = 2 * M_PI * frequencies[i];
        const gr_complexd step = std::polar(1.0, angle);
        gr_complexd phase = 1, target = gr_complexd(gains[i]) * std::polar(1.0, -angle * lead);
        for (int n = 0; n < count; n++, phase *= step) {
            gram[count + n] += phase;
            targets[n] += target * phase;
        }
    }
    for (int n = 1; n < count; n++)
        gram[count - n] = std::conj(gram[count + n]);
    const double weight = 1.001 * std::max(1.0, gram[count].real());
    taps[lead] = targets[lead] / weight; // From here a flat channel needs no descent.
    for (int round = 0; round < 60; round++) {
        for (int n = 0; n < count; n++) {
            gr_complexd rest = targets[n];
            for (int m = 0; m < count; m++)
                rest -= m == n ? 0 : gram[count + n - m] * taps[m];
            taps[n] = rest / weight;
        }
    }
    return {samples(taps.begin(), taps.end()), lead};
}

//! Few gains leave the taps free to ripple between them, so they are first joined smoothly.
echoes fit_coarse(const std::vector<double>& frequencies, samples gains, double delay)
{
    for (size_t i = 0; i < gains.size(); i++)
        gains[i] *= advance(frequencies[i], delay);
    const echoes smooth =
        fit_taps(frequencies, gains, std::min<int>(gains.size(), echoes::max_taps), 1);
    std::vector<double> fine;
    samples between;
    for (int k = -26; k <= 26; k++) {
        fine.push_back(k / 64.0);
        between.push_back(smooth.response(fine.back()) * advance(fine.back(), -delay));
    }
    return fit_taps(fine, between, echoes::max_taps, 1);
}

} // namespace

trace_fit::trace_fit(const trace& source, size_t snapshot)
{
    const int count = source.subcarriers();
    const gr_complex* measured[] = {source.response(snapshot, 0), source.response(snapshot, 1)};
    std::vector<int> bins;
    for (int i = 0; i < count; i++) {
        if (measured[0][i] == 0.0f && measured[1][i] == 0.0f)
            continue;
        bins.push_back(i - count / 2);
        for (int link : {0, 1})
            gains[link].push_back(measured[link][i]);
    }
    const size_t used = bins.size();
    if (used < 2) {
        frequencies.resize(used);
        for (int link : {0, 1})
            links[link].taps = {used ? gains[link][0] : 0};
        return;
    }

    // A full power of two is a whole FFT. Any other full, even count has left out the DC carrier.
    const bool full = int(used) == count, whole_fft = full && (count & (count - 1)) == 0;
    const bool without_dc = full && !whole_fft && count % 2 == 0;
    for (int& k : bins)
        k += without_dc && k >= 0;
    // The bins lie in the smallest FFT that has room, and are spread if they leave the band bare.
    double fft_len = std::exp2(std::ceil(std::log2(count))), middle = 0;
    if (!whole_fft) {
        middle = (bins.front() + bins.back()) / 2.0;
        fft_len = std::min(fft_len, (bins.back() - middle) / band_edge);
    }
    int stride = count;
    for (size_t i = 1; i < used; i++)
        stride = std::min(stride, bins[i] - bins[i - 1]);

    // The measuring receiver's timing is no part of the channel, so the common delay is dropped.
    // Among many steps, the double one across DC does no harm.
    gr_complex slopes[2] = {};
    for (int link : {0, 1})
        for (size_t i = 1; i < used; i++)
            if (bins[i] - bins[i - 1] == stride || (without_dc && used >= coarse))
                slopes[link] += gains[link][i] * std::conj(gains[link][i - 1]);
    const auto delay_of = [&](gr_complex slope) {
        return -std::arg(slope) / (2 * M_PI) * fft_len / stride;
    };
    const gr_complex common = slopes[0] + slopes[1];
    const double delay = delay_of(common);
    for (size_t i = 0; i < used; i++) {
        frequencies.push_back((bins[i] - middle) / fft_len);
        const gr_complex turn = advance(frequencies[i], delay);
        for (int link : {0, 1})
            gains[link][i] *= turn;
    }
    for (int link : {0, 1})
        links[link] = used < coarse
                          ? fit_coarse(frequencies, gains[link],
                                       delay_of(slopes[link] * std::polar(1.0f, -std::arg(common))))
                          : fit_taps(frequencies, gains[link], echoes::max_taps, fit_edge);
}

} // namespace gr::pnc
