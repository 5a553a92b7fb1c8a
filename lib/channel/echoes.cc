// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/echoes.h"
#include "channel/trace_fit.h"
#include "core/checks.h"

namespace gr::pnc
{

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
    require_within("doppler", doppler, 0, max_doppler);
    require_within("samp_rate", samp_rate, 1e4, 2e8);
}

std::array<echoes, 2> echo_source::draw(const channel_model& model)
{
    // Steps of the golden section cover a trace evenly, however few they are.
    d_place = std::fmod(d_place + 0.6180339887, 1);
    std::array<echoes, 2> links;
    if (model.channels) {
        links = trace_fit(*model.channels, size_t(d_place * model.channels->snapshots())).links;
        for (echoes& link : links)
            for (gr_complex tap : link.taps)
                link.scatter.push_back(std::abs(tap));
    } else if (model.profile == "multipath") {
        const double decay = std::exp(-1 / 1.5), first = (1 - decay) / (1 - std::pow(decay, 6));
        for (echoes& link : links) {
            link.taps.clear();
            for (int n = 0; n < 6; n++) {
                link.scatter.push_back(std::sqrt(first * std::pow(decay, n)));
                link.taps.push_back(d_random.normal() * link.scatter.back());
            }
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
    const gr_complexd step = std::polar(1.0, -2 * M_PI * frequency);
    gr_complexd sum = 0;
    for (auto tap = taps.rbegin(); tap != taps.rend(); ++tap)
        sum = sum * step + gr_complexd(*tap);
    return gr_complex(sum * std::polar(1.0, 2 * M_PI * frequency * lead));
}

} // namespace gr::pnc
