// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/profiles.h"
#include "channel/delay_lines.h"
#include "channel/trace_fit.h"
#include "core/checks.h"
#include "ofdm/resampler.h"

#include <algorithm>

namespace gr::pnc
{
namespace
{

link_paths exponential_paths()
{
    const double decay = std::exp(-1 / 1.5), first = (1 - decay) / (1 - std::pow(decay, 6));
    link_paths link;
    for (int n = 0; n < 6; n++)
        link.paths.push_back(
            {float(n), float(std::sqrt(first * std::pow(decay, n))), echo_path::scattered});
    return link;
}

link_paths rician_paths(double k)
{
    const float scattered = 1 / (1 + k);
    return {{{0, std::sqrt(1 - scattered), echo_path::direct},
             {0, std::sqrt(scattered), echo_path::scattered}}};
}

link_paths standard_paths(const delay_line& line, const channel_model& model)
{
    const bool scaled = line.unit == delay_line::spreads;
    const double unit = (scaled ? model.delay_spread : 1e-9) * model.samp_rate;
    const double longest = line.delays.back() * unit;
    constexpr int room = echoes::max_taps - 2 * resampling::reach;
    if (longest > room)
        throw std::invalid_argument(text("the echoes of ", line.name, " last ", std::ceil(longest),
                                         " samples, and at most ", room, " fit; lower samp_rate",
                                         scaled ? " or delay_spread" : ""));
    link_paths link{{}, resampling::reach - 1};
    float total = 0;
    for (size_t i = 0; i < line.delays.size(); i++) {
        const float rms = std::pow(10.0f, float(line.powers_db[i]) / 20);
        link.paths.push_back(
            {float(link.lead + line.delays[i] * unit), rms, i ? echo_path::scattered : line.first});
        total += rms * rms;
    }
    for (echo_path& path : link.paths)
        path.gain = path.rms /= std::sqrt(total);
    return link;
}

//! As a node moves about, each measured tap fades around the size that it has.
link_paths measured_paths(const echoes& fitted)
{
    link_paths link{{}, fitted.lead};
    for (gr_complex tap : fitted.taps)
        link.paths.push_back({float(link.paths.size()), std::abs(tap), echo_path::scattered, tap});
    return link;
}

} // namespace

std::vector<std::string> channel_profiles()
{
    std::vector<std::string> names{"flat", "multipath", "rician"};
    for (const delay_line& line : delay_lines)
        names.push_back(line.name);
    return names;
}

link_paths mean_paths(const channel_model& model)
{
    if (model.profile == "flat")
        return {{{0, 1, echo_path::direct}}};
    if (model.profile == "multipath")
        return exponential_paths();
    if (model.profile == "rician")
        return rician_paths(model.rician_k);
    for (const delay_line& line : delay_lines)
        if (model.profile == line.name)
            return standard_paths(line, model);
    std::string known;
    for (const std::string& name : channel_profiles())
        known += name + ", ";
    throw std::invalid_argument(
        text("profile must be one of ", known, "not '", model.profile, "'"));
}

bool same_echoes(const channel_model& one, const channel_model& other)
{
    const auto facts = [](const channel_model& of) {
        return std::tie(of.profile, of.channels, of.rician_k, of.delay_spread, of.samp_rate);
    };
    return facts(one) == facts(other);
}

echo_source echo_source::apart() const
{
    echo_source other(random_stream{d_random}());
    other.d_place = d_place + 0.5;
    return other;
}

std::array<link_paths, 2> echo_source::draw(const channel_model& model)
{
    // Steps of the golden section cover a trace evenly, however few they are.
    d_place = std::fmod(d_place + 0.6180339887, 1);
    if (model.channels) {
        const trace_fit fit(*model.channels, size_t(d_place * model.channels->snapshots()));
        return {measured_paths(fit.links[0]), measured_paths(fit.links[1])};
    }
    const link_paths mean = mean_paths(model);
    std::array<link_paths, 2> links{mean, mean};
    if (model.profile == "flat") // Its phases are the oscillators'.
        return links;
    for (link_paths& link : links)
        for (echo_path& path : link.paths)
            path.gain = path.rms *
                        (path.kind == echo_path::scattered ? d_random.normal() : d_random.phasor());
    return links;
}

} // namespace gr::pnc
