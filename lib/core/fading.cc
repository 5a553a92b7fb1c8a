// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include <gnuradio/pnc/fading.h>

namespace gr::pnc
{
namespace
{

//! The subcarriers that are not zero throughout, as guard and DC bins are.
std::vector<size_t> used_bins(const trace& source)
{
    std::vector<bool> heard(source.subcarriers());
    for (size_t row = 0; row < 2 * source.snapshots(); row++)
        for (size_t i = 0; i < heard.size(); i++)
            if (source.response(row / 2, row % 2)[i] != 0.0f)
                heard[i] = true;
    std::vector<size_t> used;
    for (size_t i = 0; i < heard.size(); i++)
        if (heard[i])
            used.push_back(i);
    return used;
}

} // namespace

trace::trace(std::vector<gr_complex> gains, size_t subcarriers)
    : d_gains(std::move(gains)), d_subcarriers(subcarriers)
{
    require(subcarriers > 0 && !d_gains.empty() && d_gains.size() % (2 * subcarriers) == 0,
            "a trace of ", d_gains.size(), " gains is not 2 links of ", subcarriers,
            " subcarriers");
    double energy[2] = {};
    for (size_t i = 0; i < d_gains.size(); i++) {
        require(is_finite(d_gains[i]), "snapshot ", i / (2 * subcarriers), " of the trace holds ",
                d_gains[i]);
        energy[i / subcarriers % 2] += power(gr_complexd(d_gains[i]));
    }
    for (int link : {0, 1})
        require(energy[link] > 0, "link ", link, " of the trace is zero throughout");
    const double cells = snapshots() * used_bins(*this).size();
    for (size_t i = 0; i < d_gains.size(); i++)
        d_gains[i] = gr_complexd(d_gains[i]) * std::sqrt(cells / energy[i / subcarriers % 2]);
}

fading fading::rician(double k, bool random_phase)
{
    return {model::rician, require_within("the Rician factor", k, 0, 1e12), 1, {}, random_phase};
}

fading fading::fixed(gr_complex fade_state)
{
    require(is_finite(fade_state), "the fade state must be finite, not ", fade_state);
    return {model::fixed, 0, fade_state, {}, false};
}

fading fading::measured(trace::sptr channels, bool random_phase)
{
    require(channels != nullptr, "the trace is missing");
    if (const auto used = used_bins(*channels); used.size() < channels->subcarriers()) {
        std::vector<gr_complex> gains;
        gains.reserve(2 * channels->snapshots() * used.size());
        for (size_t row = 0; row < 2 * channels->snapshots(); row++)
            for (size_t i : used)
                gains.push_back(channels->response(row / 2, row % 2)[i]);
        channels = std::make_shared<trace>(std::move(gains), used.size());
    }
    return {model::measured, 0, 1, std::move(channels), random_phase};
}

} // namespace gr::pnc
