// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/trace_fit.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::pnc
{
namespace
{

constexpr double band_edge = 26.0 / 64; // of the waveform
constexpr double fit_edge = 28.0 / 64;  // with a margin for carrier offsets
constexpr int usual_taps = 12;          // enough for a room at 20 MHz
constexpr size_t coarse = 2 * usual_taps;
constexpr double close_enough = 1e-3; // the share of the power that a fit may miss

//! A run of taps, of which `lead` come before the one at zero delay.
struct span {
    int count, lead;
};

constexpr span around_zero(int count) { return {count, count / 3}; }

gr_complex advance(double frequency, double delay)
{
    return gr_complex(std::polar(1.0, 2 * M_PI * frequency * delay));
}

//! VOLK's unaligned kernels, so that the rounding does not depend on where the vectors lie.
gr_complex dot(const gr_complex* x, const gr_complex* y, size_t count)
{
    gr_complex sum = 0;
    volk_32fc_x2_dot_prod_32fc_u(&sum, x, y, count);
    return sum;
}

//! Fits taps within `reach` of zero delay to one link's gains up to the frequency `edge`.
class tap_fitter
{
public:
    tap_fitter(const std::vector<double>& frequencies, const samples& gains, double edge, int reach)
        : d_reach(reach), d_matches(2 * reach + 1), d_gram(2 * reach + 1)
    {
        samples inside, ones, steps, phases;
        for (size_t i = 0; i < gains.size(); i++) {
            if (std::abs(frequencies[i]) > edge)
                continue;
            inside.push_back(gains[i]);
            ones.push_back(1);
            steps.push_back(advance(frequencies[i], 1));
            phases.push_back(advance(frequencies[i], -reach));
            d_power += std::norm(gains[i]);
        }
        const size_t count = inside.size();
        for (int n = 0; n <= 2 * reach; n++) {
            d_matches[n] = dot(inside.data(), phases.data(), count);
            d_gram[2 * reach - n] = dot(ones.data(), phases.data(), count);
            volk_32fc_x2_multiply_32fc_u(phases.data(), phases.data(), steps.data(), count);
        }
    }

    //! Ridge regression, by coordinate descent on the taps.
    echoes fit(span run) const
    {
        const float weight = 1.001f * std::max(1.0f, d_gram[d_reach].real());
        echoes link{samples(run.count), run.lead};
        if (run.lead >= 0 && run.lead < run.count) // From here a flat channel needs no descent.
            link.taps[run.lead] = match(link, run.lead) / weight;
        // The taps at the ends converge slowest, and matter less in a long run.
        const int rounds = std::clamp(60 * usual_taps / run.count, 8, 60);
        for (int round = 0; round < rounds; round++) {
            for (int n = 0; n < run.count; n++) {
                link.taps[n] = 0;
                link.taps[n] = (match(link, n) - explained(link, n)) / weight;
            }
        }
        return link;
    }

    double power() const { return d_power; }

    //! The power of the difference between the gains and the taps' response.
    double error(const echoes& link) const
    {
        double sum = d_power;
        for (size_t n = 0; n < link.taps.size(); n++)
            sum += (std::conj(link.taps[n]) * (explained(link, n) - 2.0f * match(link, n))).real();
        return sum;
    }

    //! Adds the power at each delay from -reach on, through a Hann window.
    void add_profile(std::vector<double>& profile) const
    {
        for (int n = 1; n < 2 * d_reach; n++)
            profile[n] += std::norm(d_matches[n - 1] + 2.0f * d_matches[n] + d_matches[n + 1]);
    }

private:
    gr_complex match(const echoes& link, int n) const { return d_matches[d_reach - link.lead + n]; }

    gr_complex explained(const echoes& link, int n) const
    {
        return dot(&d_gram[d_reach - n], link.taps.data(), link.taps.size());
    }

    int d_reach;
    samples d_matches; // of the gains with each delay's response
    samples d_gram;    // of two delays' responses, by how much later the second is
    double d_power = 1e-30;
};

echoes fit_taps(const std::vector<double>& frequencies, const samples& gains, int count)
{
    return tap_fitter(frequencies, gains, 1, count).fit(around_zero(count));
}

//! Few gains leave the taps free to ripple between them, so they are first joined smoothly.
echoes fit_coarse(const std::vector<double>& frequencies, samples gains, double delay)
{
    for (size_t i = 0; i < gains.size(); i++)
        gains[i] *= advance(frequencies[i], delay);
    const echoes smooth = fit_taps(frequencies, gains, std::min<int>(gains.size(), usual_taps));
    std::vector<double> fine;
    samples between;
    for (int k = -26; k <= 26; k++) {
        fine.push_back(k / 64.0);
        between.push_back(smooth.response(fine.back()) * advance(fine.back(), -delay));
    }
    return fit_taps(fine, between, usual_taps);
}

using fitter_pair = std::array<tap_fitter, 2>;

//! Both links' taps on one run, and what they miss.
struct candidate {
    candidate(const fitter_pair& fitters, span run, double period)
        : links{fitters[0].fit(run), fitters[1].fit(run)},
          missed((fitters[0].error(links[0]) + fitters[1].error(links[1])) /
                 (fitters[0].power() + fitters[1].power())),
          noise(missed / (1 - run.count / period))
    {
    }

    std::array<echoes, 2> links;
    double missed; // as a share of the power
    double noise;  // the same, with the part that so many taps would take out of mere noise
};

//! The run of `count` taps that holds the most power.
span strongest_run(const std::vector<double>& profile, int count)
{
    std::vector<double> before(profile.size() + 1);
    std::partial_sum(profile.begin(), profile.end(), before.begin() + 1);
    const auto held = [&](size_t start) { return before[start + count] - before[start]; };
    size_t best = 0;
    for (size_t start = 1; start + count <= profile.size(); start++)
        if (held(start) > held(best))
            best = start;
    return {count, int(profile.size() / 2) - int(best)};
}

/*!
 * As many taps as the gains need. Delays that are `period` samples apart look alike on them.
 *
 * A longer run must halve the error beyond what it would gain on noise, for noise that is fitted
 * becomes echoes that were never there. A quarter of the period is left over to judge that by.
 */
std::array<echoes, 2> fit_fine(const trace_fit& measured, double period)
{
    const int most = std::clamp<int>(0.75 * period, usual_taps, echoes::max_taps);
    const fitter_pair fitters{tap_fitter(measured.frequencies, measured.gains[0], fit_edge, most),
                              tap_fitter(measured.frequencies, measured.gains[1], fit_edge, most)};
    std::vector<double> profile(2 * most + 1);
    for (const tap_fitter& each : fitters)
        each.add_profile(profile);
    candidate best(fitters, around_zero(usual_taps), period);
    for (int count = usual_taps; count < most && best.missed >= close_enough;) {
        count = std::min(most, count * 3 / 2);
        candidate longer(fitters, strongest_run(profile, count), period);
        if (longer.noise < best.noise / 2)
            best = std::move(longer);
    }
    return best.links;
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
    if (used < coarse) {
        const gr_complex back = std::polar(1.0f, -std::arg(common));
        for (int link : {0, 1})
            links[link] = fit_coarse(frequencies, gains[link], delay_of(slopes[link] * back));
        return;
    }
    links = fit_fine(*this, fft_len / stride);

    // A receiver looks only so far ahead, so long echoes arrive later as a whole.
    const int lead = std::clamp(links[0].lead, 0, echoes::max_lead), later = links[0].lead - lead;
    for (int link : {0, 1}) {
        links[link].lead = lead;
        for (size_t i = 0; i < used; i++)
            gains[link][i] *= advance(frequencies[i], -later);
    }
}

} // namespace gr::pnc
