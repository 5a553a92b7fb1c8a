// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/echoes.h"
#include "core/checks.h"

namespace gr::pnc
{
namespace
{

constexpr int trace_lead = 4;

//! A trace's subcarriers lie either side of an unused DC carrier, in the smallest FFT that fits.
double trace_frequency(size_t index, size_t subcarriers)
{
    const int half = subcarriers / 2, k = int(index) - half;
    const int fft_len = 2 << int(std::log2(subcarriers));
    return double(k + (k >= 0 && subcarriers % 2 == 0)) / fft_len;
}

//! Ridge regression, by coordinate descent on the taps.
echoes fit_taps(const gr_complex* gains, size_t subcarriers, double delay)
{
    if (subcarriers == 1)
        return {{gains[0]}, 0};
    constexpr int count = echoes::max_taps;
    std::vector<gr_complexd> gram(2 * count), targets(count), taps(count);
    for (size_t i = 0; i < subcarriers; i++) {
        const double angle = 2 * M_PI * trace_frequency(i, subcarriers);
        const gr_complexd step = std::polar(1.0, angle);
        gr_complexd phase = 1,
                    target = gr_complexd(gains[i]) * std::polar(1.0, angle * (delay - trace_lead));
        for (int n = 0; n < count; n++, phase *= step) {
            gram[count + n] += phase;
            targets[n] += target * phase;
        }
    }
    for (int n = 1; n < count; n++)
        gram[count - n] = std::conj(gram[count + n]);
    for (int round = 0; round < 60; round++) {
        for (int n = 0; n < count; n++) {
            gr_complexd rest = targets[n];
            for (int m = 0; m < count; m++)
                rest -= m == n ? 0 : gram[count + n - m] * taps[m];
            taps[n] = rest / (1.001 * subcarriers);
        }
    }
    return {samples(taps.begin(), taps.end()), trace_lead};
}

std::array<echoes, 2> from_trace(const trace& source, size_t snapshot)
{
    // The measuring receiver's timing is no part of the channel, so the common delay is dropped.
    const size_t count = source.subcarriers();
    gr_complex slope = 0;
    for (int link : {0, 1})
        for (size_t i = 1; i < count; i++)
            slope += source.response(snapshot, link)[i] *
                     std::conj(source.response(snapshot, link)[i - 1]);
    const double delay = -std::arg(slope) / (2 * M_PI) * (2 << int(std::log2(count)));
    return {fit_taps(source.response(snapshot, 0), count, delay),
            fit_taps(source.response(snapshot, 1), count, delay)};
}

} // namespace

void channel_model::check() const
{
    require(profile == "flat" || profile == "multipath",
            "profile must be 'flat' or 'multipath', not '", profile, "'");
    noise_variance(snr_db);
    require_within("delay", delay, 0, 1000);
    require_within("node_cfo", node_cfo, 0, 8);
    require_within("receiver_cfo", receiver_cfo, 0, 256);
    require_within("clock_ppm", clock_ppm, 0, 1000);
    require_within("linewidth", linewidth, 0, 1);
    require_within("power_gap_db", power_gap_db, 0, 100);
    require_within("level_range_db", level_range_db, 0, 200);
    require_within("dc_offset_db", dc_offset_db, -INFINITY, 40);
    require_within("clip_db", clip_db, -40, INFINITY);
}

std::array<echoes, 2> echo_source::draw(const channel_model& model)
{
    // Steps of the golden section cover a trace evenly, however few they are.
    d_place = std::fmod(d_place + 0.6180339887, 1);
    if (model.channels)
        return from_trace(*model.channels, size_t(d_place * model.channels->snapshots()));
    std::array<echoes, 2> links;
    if (model.profile == "multipath") {
        const double decay = std::exp(-1 / 1.5), first = (1 - decay) / (1 - std::pow(decay, 6));
        for (echoes& link : links) {
            link.taps.clear();
            for (int n = 0; n < 6; n++)
                link.taps.push_back(d_random.normal() *
                                    float(std::sqrt(first * std::pow(decay, n))));
        }
    }
    return links;
}

samples echoes::filter(const samples& in) const
{
    samples out(in.size() + taps.size() - 1);
    for (size_t n = 0; n < taps.size(); n++) {
        const gr_complex tap = taps[n];
        for (size_t i = 0; i < in.size(); i++)
            out[n + i] += tap * in[i];
    }
    return out;
}

gr_complex echoes::response(double frequency) const
{
    gr_complex sum = 0;
    for (size_t n = 0; n < taps.size(); n++)
        sum += taps[n] * std::polar(1.0f, float(-2 * M_PI * frequency * (int(n) - lead)));
    return sum;
}

} // namespace gr::pnc
