// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/noise_estimator.h"
#include "core/checks.h"

#include <algorithm>

namespace gr::pnc
{

namespace
{

// A hit is tested as a rise of the noise by this factor. Much less costs next to nothing.
constexpr float hit_rise = 4;
// The log-odds against a run of hits starting or ending. Noise then fakes one in 10^7 symbols.
constexpr float switch_cost = 7;
// Below this a burst's own distortion comes and goes with its data, and is no hit.
constexpr float least_reference = 5e-4;
// Leakage and distortion are alike on neighbouring cells, so more looks than this prove no more.
constexpr float most_looks = 12;

//! The lowest fifth of some values ends here. It holds while most of a burst is hit.
float low_quantile(std::vector<float> values)
{
    values.erase(std::remove(values.begin(), values.end(), 0.0f), values.end());
    if (values.empty())
        return 0;
    const auto place = values.begin() + values.size() / 5;
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

//! A gauge's mean between hits, by Wilson and Hilferty's quantile of the gamma distribution.
float quiet_level(const noise_gauge& gauge)
{
    const float spread = 1 / (9 * gauge.looks);
    return low_quantile(gauge.powers) / std::pow(1 - spread - 0.84f * std::sqrt(spread), 3.0f);
}

//! The log-odds of a hit on each symbol, by all gauges together or by the one that sees it best.
std::vector<float> hit_odds(const noise_gauges& gauges, const std::vector<float>& references)
{
    const size_t symbols = gauges[0].powers.size();
    std::vector<float> sum(symbols), best(symbols, -INFINITY);
    for (size_t g = 0; g < gauges.size(); g++) {
        const float looks = std::min(gauges[g].looks, most_looks);
        const float slope = looks * (1 - 1 / hit_rise) / references[g];
        for (size_t t = 0; t < symbols; t++) {
            const float odds = slope * gauges[g].powers[t] - looks * std::log(hit_rise);
            sum[t] += odds;
            best[t] = std::max(best[t], odds);
        }
    }
    for (size_t t = 0; t < symbols; t++)
        best[t] = std::max(best[t], sum[t]);
    return best;
}

//! The likeliest runs of hits, by Viterbi's algorithm. Empty if there are none.
std::vector<char> likeliest_runs(std::vector<float> odds)
{
    float lead = -switch_cost; // of the best path that ends in a hit, over the best that does not
    for (float& each : odds)
        each = lead = std::clamp(lead, -switch_cost, switch_cost) + each;
    if (*std::max_element(odds.begin(), odds.end()) <= switch_cost)
        return {};
    std::vector<char> runs(odds.size());
    bool hit = false;
    for (size_t t = odds.size(); t-- > 0;)
        runs[t] = hit = odds[t] > (hit ? -switch_cost : switch_cost);
    return runs;
}

//! A gauge on a hit symbol: half its own value, and half the mean of the run around it.
float steadied(const noise_gauge& gauge, const std::vector<char>& runs, int symbol)
{
    constexpr int reach = 2;
    const int end = std::min<int>(runs.size(), symbol + reach + 1);
    float sum = 0, count = 0;
    for (int t = std::max(0, symbol - reach); t < end; t++) {
        sum += runs[t] * gauge.powers[t];
        count += runs[t];
    }
    return (gauge.powers[symbol] + sum / count) / 2;
}

//! If `in_band`, the last gauge is of the used carriers, and no hit is far below its quiet level.
noise_map hits_by(const noise_gauges& gauges, bool in_band)
{
    std::vector<float> quiet, references;
    for (const noise_gauge& each : gauges)
        quiet.push_back(std::max(quiet_level(each), noise_map::least));
    const float lowest = *std::min_element(quiet.begin(), quiet.end());
    const float floor = std::max(least_reference, in_band ? quiet.back() : 0);
    // What a gauge shows above the others is the signal's own leakage, which varies far more.
    for (float level : quiet)
        references.push_back(std::max(floor, level + 4 * (level - lowest)));
    if (in_band)
        references.back() = floor;

    noise_map map{lowest, {}, {}};
    const std::vector<char> runs = likeliest_runs(hit_odds(gauges, references));
    map.by_symbol.resize(runs.size());
    // Each gauge is blind to some kind of interference, so the one that shows most is believed.
    for (size_t t = 0; t < runs.size(); t++)
        for (size_t g = 0; g < gauges.size() && runs[t]; g++)
            map.by_symbol[t] =
                std::max({map.by_symbol[t], steadied(gauges[g], runs, t) - quiet[g], floor});
    return map;
}

void keep_hits(noise_map& map, const noise_map& others)
{
    map.by_symbol.resize(std::max(map.by_symbol.size(), others.by_symbol.size()));
    for (size_t t = 0; t < others.by_symbol.size(); t++)
        map.by_symbol[t] = std::max(map.by_symbol[t], others.by_symbol[t]);
}

struct running_mean {
    void add(float value)
    {
        sum += value;
        count++;
    }
    float sum = 0, count = 0;
};

} // namespace

noise_map find_hits(const noise_gauges& gauges) { return hits_by(gauges, false); }

noise_map with_tones(noise_map map, const grid& heard)
{
    std::vector<float> powers(heard.carriers);
    for (int symbol = 0; symbol < heard.symbols(); symbol++)
        for (int i = 0; i < heard.carriers; i++)
            powers[i] += power(heard[symbol][i]) / heard.symbols();
    const float usual = low_quantile(powers);
    if (*std::max_element(powers.begin(), powers.end()) > hit_rise * usual)
        for (float each : powers)
            map.by_carrier.push_back(each > 2 * usual ? each - usual : 0);
    return map;
}

noise_estimator::noise_estimator(const layout& shape, int symbols, noise_map prior)
    : d_shape(shape), d_symbols(symbols), d_prior(std::move(prior))
{
}

void noise_estimator::add(link_estimate& link, const observations& known)
{
    d_residuals.reserve(d_residuals.size() + known.size());
    for (const observation& cell : known) {
        const gr_complex rest =
            cell.matched - cell.weight * link.at(d_shape, cell.symbol, cell.index);
        const float level = power(rest) / (cell.weight * cell.trust);
        d_residuals.push_back({cell.symbol, cell.index, int(d_links.size()),
                               level * d_prior.base / d_prior.steady(cell.index)});
    }
    d_links.push_back(&link);
}

// For each carrier, how many times louder than the rest it is: 1 unless that is beyond doubt.
// Means of logarithms are not swayed by a hit that has yet to be found.
std::vector<float> noise_estimator::loud_carriers(const noise_map& hits) const
{
    std::vector<running_mean> logs(d_shape.carriers.size());
    for (const residual& cell : d_residuals)
        if (!hits.hit(cell.symbol))
            logs[cell.index].add(std::log(cell.power + noise_map::least));
    std::vector<float> means;
    for (const running_mean& each : logs)
        if (each.count)
            means.push_back(each.sum / each.count);
    std::vector<float> loudness(logs.size(), 1);
    if (means.empty())
        return loudness;
    const auto middle = means.begin() + means.size() / 2;
    std::nth_element(means.begin(), middle, means.end());
    for (size_t i = 0; i < logs.size(); i++) {
        // The logarithm of a noise power has a variance of pi^2 / 6. Four deviations are asked for.
        const float rise = logs[i].count ? logs[i].sum / logs[i].count - *middle : 0;
        if (rise > std::log(1.5f) && rise * rise * logs[i].count > 16 * 1.645f)
            loudness[i] = std::exp(rise);
    }
    return loudness;
}

noise_gauge noise_estimator::gauge(const std::vector<float>& loudness) const
{
    std::vector<running_mean> means(d_symbols);
    for (const residual& cell : d_residuals)
        means[cell.symbol].add(cell.power / loudness[cell.index]);
    noise_gauge out{{}, float(d_shape.pilots.size())};
    // An end node that sends alone has only half of the pilots.
    out.looks = std::clamp(means.back().count, out.looks / 2, out.looks);
    for (const running_mean& each : means)
        out.powers.push_back(each.count ? each.sum / each.count : 0);
    return out;
}

noise_map noise_estimator::finish(noise_gauges gauges)
{
    const std::vector<float> loudness = loud_carriers(d_links[0]->noise);
    gauges.push_back(gauge(loudness));
    noise_map map = hits_by(gauges, true);
    keep_hits(map, d_prior);

    std::vector<running_mean> senders(d_links.size()), carriers(loudness.size());
    for (const residual& cell : d_residuals)
        if (!map.hit(cell.symbol))
            (loudness[cell.index] > 1 ? carriers[cell.index] : senders[cell.sender])
                .add(cell.power);
    std::vector<float> bases;
    running_mean all;
    for (size_t s = 0; s < senders.size(); s++) {
        // A fit takes one cell's noise away for each of its unknowns.
        const float free = senders[s].count - d_links[s]->unknowns;
        const bool enough = free > senders[s].count / 2;
        bases.push_back(std::max(noise_map::least, enough ? senders[s].sum / free : map.base));
        all.add(bases.back());
    }
    map.base = all.sum / all.count;

    for (size_t i = 0; i < carriers.size(); i++) {
        const float own = carriers[i].count ? carriers[i].sum / carriers[i].count : 0;
        const float level = std::max(own, map.base) * (d_prior.steady(i) / d_prior.base);
        if (level != map.base) {
            map.by_carrier.resize(carriers.size());
            map.by_carrier[i] = level - map.base;
        }
    }
    for (size_t s = 0; s < d_links.size(); s++) {
        noise_map& own = d_links[s]->noise = map;
        own.base = bases[s];
        for (float& extra : own.by_carrier)
            extra *= extra < 0 ? own.base / map.base : 1;
    }
    return map;
}

bool differs(const noise_map& used, const noise_map& found)
{
    const auto far = [&](float before, float after) {
        const float ratio = (found.base + after) / (found.base + std::max(before, 0.0f));
        return ratio > hit_rise;
    };
    for (size_t t = 0; t < found.by_symbol.size(); t++)
        if (far(used.hit(t), found.hit(t)))
            return true;
    for (size_t i = 0; i < found.by_carrier.size(); i++)
        if (far(used.steady(i) - used.base, found.by_carrier[i]))
            return true;
    return false;
}

double hit_share(const link_estimate& link, int symbols)
{
    const double signal = link.mean_power(), base = link.noise.base;
    const double clean = std::log1p(signal / base);
    double lost = 0;
    for (int t = 0; t < symbols; t++)
        if (const float hit = link.noise.hit(t))
            lost += clean - std::log1p(signal / (base + hit));
    return lost > 0 ? lost / (symbols * clean) : 0;
}

} // namespace gr::pnc
