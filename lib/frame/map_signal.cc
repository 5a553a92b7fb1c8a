// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/map_signal.h"
#include "core/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::pnc
{
namespace
{

using series = std::vector<int>;

constexpr int wander_stride = 8;
constexpr int quality_step_db = 2;
constexpr int max_quality_db = 46;
constexpr int max_stride_log = 7, max_step_log = 4;
constexpr int turn_bits = 20, tilt_bits = 16, tilt_shift = 6;

int knot_count(int places, int stride) { return ceil_div(places - 1, stride) + 1; }

//! The value at `place` between knots `stride` apart, times 256. The last knot is at places - 1.
int64_t interpolate(const series& knots, int places, int stride, int place)
{
    const int left = place / stride, offset = place % stride;
    const int64_t base = 256 * int64_t(knots[left]);
    if (offset == 0)
        return base;
    const int width = std::min(stride, places - 1 - left * stride);
    return base + 256 * int64_t(knots[left + 1] - knots[left]) * offset / width;
}

int bit_width(uint32_t value) { return 32 - __builtin_clz(value); }
uint32_t zigzag(int value) { return value > 0 ? 2 * value - 1 : -2 * value; }

//! Differences in an Exp-Golomb code of the best order. Without a writer it only counts the bits.
int put_series(bit_writer* out, const series& values)
{
    int sizes[4] = {};
    for (size_t i = 0; i < values.size(); i++)
        for (int order = 0; order < 4; order++)
            sizes[order] +=
                2 * bit_width(zigzag(values[i] - (i ? values[i - 1] : 0)) + (1 << order)) - 1 -
                order;
    const int order = std::min_element(sizes, sizes + 4) - sizes;
    if (out) {
        out->put(order, 2);
        for (size_t i = 0; i < values.size(); i++) {
            const uint32_t code = zigzag(values[i] - (i ? values[i - 1] : 0)) + (1 << order);
            out->put(0, bit_width(code) - 1 - order);
            out->put(code, bit_width(code));
        }
    }
    return 2 + sizes[order];
}

//! Multiplies the values by `step`. Empty if a code is longer than any that is ever written.
series get_series(bit_reader& in, int count, int step)
{
    const int order = in.get(2);
    series values;
    for (int value = 0; int(values.size()) < count; values.push_back(value * step)) {
        int zeros = 0;
        while (!in.get(1))
            if (++zeros > 12)
                return {};
        const int code = (1 << (zeros + order) | in.get(zeros + order)) - (1 << order);
        value += code & 1 ? (code + 1) / 2 : -code / 2;
    }
    return values;
}

//! One quantity on every used carrier, with its rounded knots.
struct curve {
    std::vector<float> values;

    series knots(int stride, int step) const
    {
        series out(knot_count(values.size(), stride));
        for (size_t i = 0; i < out.size(); i++)
            out[i] = std::lrint(values[std::min(i * stride, values.size() - 1)] / step);
        return out;
    }

    float squared_error(const series& knots, int stride, int step) const
    {
        float sum = 0;
        for (size_t i = 0; i < values.size(); i++)
            sum += std::pow(
                interpolate(knots, values.size(), stride, i) * step / 256.0f - values[i], 2);
        return sum / values.size();
    }
};

uint32_t in_turns(double radians, int bits)
{
    return std::llround(std::ldexp(std::remainder(radians / (2 * M_PI), 1), bits));
}

} // namespace

bytes map_signal::describe(const frame_format& shape, const link_estimate& a,
                           const link_estimate& b, float noise_var, symbol_span payload, int budget)
{
    constexpr double steps_per_radian = fade_grid::phases / (2 * M_PI);
    const float row_nepers = std::log(shape.book->grid().radius) / (fade_grid::gains / 2);
    const int slope = std::lround((mean_delay(shape, a.gains) - mean_delay(shape, b.gains)) * 1024 /
                                  shape.fft_len);
    curve gain, phase, quality;
    for (size_t i = 0; i < shape.carriers.size(); i++) {
        const int k = shape.carriers[i];
        const float power_a = power(a.gains[i]) + 1e-20f, power_b = power(b.gains[i]) + 1e-20f;
        const float rows = 0.5f * std::log(power_b / power_a) / row_nepers;
        gain.values.push_back(std::clamp<float>(rows, -fade_grid::gains / 2, fade_grid::gains / 2));
        const double angle = std::arg(b.gains[i] * std::conj(a.gains[i])) +
                             b.phase(payload.first, k) - a.phase(payload.first, k);
        const double before = i ? phase.values.back() : 0;
        const double steps = angle * steps_per_radian - slope * k / 4.0;
        phase.values.push_back(before + std::remainder(steps - before, fade_grid::phases));
        const float snr_db = 10 * std::log10(std::min(power_a, power_b) / noise_var);
        quality.values.push_back(std::clamp<float>(snr_db, -10, max_quality_db));
    }

    curve drift;
    for (int t = payload.first; t < payload.end() && a.wander.size() + b.wander.size(); t++) {
        const auto at = [t](const auto& wander) {
            return size_t(t) < wander.size() ? wander[t] : 0;
        };
        drift.values.push_back((at(b.wander) - at(a.wander)) * steps_per_radian);
    }
    const series wander = drift.values.empty() ? series() : drift.knots(wander_stride, 2);
    const bool wanders =
        !wander.empty() && put_series(nullptr, wander) <= 4 * (budget - smallest_budget);
    const int fixed_bits =
        7 + 10 + turn_bits + tilt_bits + (wanders ? put_series(nullptr, wander) : 0);

    // Take the shortest description whose error in ln z is too small to matter, or else the best.
    const float enough = std::pow(0.15f / shape.points.size(), 2);
    int stride_log = max_stride_log, step_log = max_step_log;
    std::pair best{INFINITY, 0};
    for (int s = 0; s <= max_stride_log && 1 << s < 2 * int(shape.carriers.size()); s++) {
        const int stride = 1 << s;
        const series qualities = quality.knots(stride, quality_step_db);
        const int quality_bits = put_series(nullptr, qualities);
        const float quality_error =
            enough *
            quality.squared_error(qualities, stride, quality_step_db); // 1 dB matters as much
        for (int q = 0, step = 1; q <= max_step_log; q++, step *= 2) {
            const series gains = gain.knots(stride, step), phases = phase.knots(stride, step);
            const int size = fixed_bits + quality_bits + put_series(nullptr, gains) +
                             put_series(nullptr, phases);
            if (size > 8 * budget)
                continue;
            const float error = quality_error +
                                gain.squared_error(gains, stride, step) * row_nepers * row_nepers +
                                phase.squared_error(phases, stride, step) /
                                    float(steps_per_radian * steps_per_radian);
            if (const std::pair score{std::max(error, enough), size}; score < best) {
                best = score;
                stride_log = s;
                step_log = q;
            }
        }
    }

    bit_writer out;
    out.put(stride_log, 3);
    out.put(step_log, 3);
    out.put(wanders, 1);
    out.put(slope, 10);
    out.put(in_turns(b.turn - a.turn, turn_bits), turn_bits);
    out.put(in_turns(b.tilt - a.tilt, 32 - tilt_shift), tilt_bits);
    put_series(&out, gain.knots(1 << stride_log, 1 << step_log));
    put_series(&out, phase.knots(1 << stride_log, 1 << step_log));
    put_series(&out, quality.knots(1 << stride_log, quality_step_db));
    if (wanders)
        put_series(&out, wander);
    return out.data();
}

std::optional<map_signal> map_signal::parse(const frame_format& shape, const bytes& data,
                                            int symbols)
{
    bit_reader in(data);
    const int stride = 1 << in.get(3), step_log = in.get(3);
    if (step_log > max_step_log)
        return std::nullopt;
    const bool wanders = in.get(1);
    const uint32_t slope = in.get(10) << 22;
    const uint32_t turn = in.get(turn_bits) << (32 - turn_bits);
    const uint32_t tilt = uint32_t(in.get_signed(tilt_bits)) << tilt_shift;
    const int places = shape.carriers.size(), knots = knot_count(places, stride);
    const series gains = get_series(in, knots, 1 << step_log);
    const series phases = get_series(in, knots, 1 << step_log);
    const series qualities = get_series(in, knots, quality_step_db);
    const series wander =
        wanders ? get_series(in, knot_count(symbols, wander_stride), 2) : series();
    if (in.overrun() || gains.empty() || phases.empty() || qualities.empty() ||
        wanders == wander.empty())
        return std::nullopt;

    map_signal out;
    for (int index : shape.data) {
        const auto nearest = [&](const series& values, int64_t low, int64_t high) {
            return int(
                std::clamp((interpolate(values, places, stride, index) + 128) >> 8, low, high));
        };
        constexpr int middle = fade_grid::gains / 2;
        const uint32_t k = shape.carriers[index];
        out.d_gains.push_back(middle + nearest(gains, -middle, middle));
        out.d_weaker_db.push_back(nearest(qualities, -10, max_quality_db));
        out.d_phases.push_back((uint32_t(interpolate(phases, places, stride, index)) << 16) +
                               slope * k);
        out.d_turns.push_back(turn + tilt * k);
    }
    out.d_wander.resize(symbols);
    for (int t = 0; t < symbols && wanders; t++)
        out.d_wander[t] = uint32_t(interpolate(wander, symbols, wander_stride, t)) << 16;
    return out;
}

void map_signal::cells(int symbol, int* out) const
{
    const uint32_t common = d_wander[symbol] + (1u << 23); // rounds to the nearest column
    for (size_t i = 0; i < d_gains.size(); i++)
        out[i] =
            d_gains[i] * fade_grid::phases + ((d_phases[i] + d_turns[i] * symbol + common) >> 24);
}

std::vector<float> map_signal::amplitudes(std::optional<side> link, double grid_radius) const
{
    constexpr int middle = fade_grid::gains / 2;
    std::vector<float> out;
    for (size_t i = 0; i < d_gains.size(); i++) {
        const int lead = !link ? 0 : (d_gains[i] - middle) * (*link == side::b ? 1 : -1);
        out.push_back(std::pow(10.0, d_weaker_db[i] / 20.0) *
                      std::pow(grid_radius, std::max(lead, 0) / double(middle)));
    }
    return out;
}

} // namespace gr::pnc
