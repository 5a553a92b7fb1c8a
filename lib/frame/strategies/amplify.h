// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include "frame/strategy.h"
#include "ofdm/noise_estimator.h"

#include <numeric>
#include <utility>

namespace gr::pnc
{

/*!
 * Analogue network coding. The relay forwards the cells, scaled, with the end nodes' pilots among
 * them. Before them it repeats the training as it would have heard it without noise. From both,
 * each end node estimates the two channels of two hops, and takes out its own signal.
 */
class amplify_strategy : public strategy
{
public:
    amplify_strategy()
    {
        traits.mode = "amplify";
        traits.kind = "amplified";
        traits.summary = "forwards the sum, and each end node takes out its own signal";
        traits.number = 4;
        traits.room = 2;
        traits.has_pilots = false;
        traits.races = true;
        traits.forecast = "two_hops";
        traits.margin_db = 1;
    }

    bool relay(payload_tools& tools, uplink& in, relayed& out) const override
    {
        if (!in.span.scattered)
            return false;
        const frame_format& shape = *tools.shape;
        const int width = in.heard.carriers, first = in.span.first - training;
        out.points.assign(in.heard[first], in.heard[in.span.end() - 1] + width);
        std::fill_n(out.points.begin(), training * width, 0);
        for (const frame_on_air& each : in.parts)
            for (int t = 0; t < training && each.frame.length; t++)
                for (int i = 0; i < width; i++)
                    if (const float size = shape.amplitude(each.sender, first + t, i))
                        out.points[t * width + i] = size * each.link->at(shape, first + t, i);
        erase_hits(in, &out.points[training * width]);

        std::vector<float> by_carrier(width); // Unlike one sum, these can be added as vectors.
        for (size_t row = 0; row < out.points.size(); row += width)
            for (int i = 0; i < width; i++)
                by_carrier[i] += power(out.points[row + i]);
        const double energy = std::accumulate(by_carrier.begin(), by_carrier.end(), 1e-30);
        const float gain = std::sqrt(out.points.size() / energy);
        for (gr_complex& cell : out.points)
            cell *= gain;
        const double noise_db = 10 * std::log10(in.noise.base * gain * gain);
        out.detail = std::lround(std::clamp(-noise_db / noise_step_db, 0.0, 63.0));
        return true;
    }

    void put(payload_tools&, const relayed& content, symbol_span span, grid& cells) const override
    {
        std::copy(content.points.begin(), content.points.end(), cells[span.first]);
    }

    int symbols(const frame_format& shape, const bc_header& header) const override
    {
        const auto& [a, b] = header.frames;
        return training + std::max(shape.payload_symbols(a), shape.payload_symbols(b));
    }

    bool could_send(const bc_header& header) const override { return header.signal_size == 0; }

    std::optional<bytes> recover(payload_tools& tools, const downlink& in) const override
    {
        // The cells get back the symbol numbers of the uplink, on which their pilots depend.
        const frame_format& shape = *tools.shape;
        const symbol_span span = shape.spans(in.header).payload;
        const int first = shape.header(role::a).end() - training;
        grid heard(first + span.count, in.heard.carriers);
        std::copy_n(in.heard[span.first], span.count * heard.carriers, heard[first]);

        link_estimate links[2];
        frame_on_air parts[2];
        for (int node : {0, 1}) {
            const frame_info& frame = in.header.frames[node];
            parts[node] = {role(node), frame, &links[node], shape.span({frame})};
        }
        const noise_map expected = expected_noise(in, span, first);
        noise_map noise = expected;
        for (int pass = 0; pass < noise_estimator::most_passes; pass++) {
            noise_estimator residuals(shape, heard.symbols(), expected);
            for (int node : {0, 1})
                if (parts[node].frame.length)
                    residuals.add(links[node],
                                  estimate(tools, heard, parts[node], noise, links[node]));
            const noise_map used = std::exchange(noise, residuals.finish());
            if (!differs(used, noise))
                break;
        }
        const frame_on_air &own = parts[int(in.node)], &partner = parts[1 - int(in.node)];
        return decode_frame(
            tools, heard, partner, message_coder::size(partner.frame.length, partner.frame.how),
            noise, &own, in.own.empty() ? in.own : tools.code.labels(in.own, own.frame.how));
    }

private:
    static constexpr int training = 4;
    static constexpr double noise_step_db = 0.75; // The header's detail is the forwarded noise.

    //! Cells that are mostly interference would only take the relay's power.
    static void erase_hits(const uplink& in, gr_complex* cell)
    {
        if (in.noise.even())
            return;
        const float limit = in.erasure_level(0.3f);
        for (int symbol = in.span.first; symbol < in.span.end(); symbol++)
            for (int i = 0; i < in.heard.carriers; i++)
                *cell++ *= in.noise.at(symbol, i) < limit;
    }

    //! The noise of both hops before the pilots are looked at, with `span` moved to `first`.
    static noise_map expected_noise(const downlink& in, symbol_span span, int first)
    {
        const float forwarded = std::pow(10.0f, -0.1f * noise_step_db * in.header.detail);
        const noise_map& own = in.link.noise;
        noise_map both{own.base + forwarded * in.link.mean_power(), {}, {}};
        for (int i = 0; i < in.heard.carriers; i++)
            both.by_carrier.push_back(own.steady(i) + forwarded * power(in.link.gains[i]) -
                                      both.base);
        both.by_symbol.resize(first);
        for (int symbol = span.first; symbol < span.end(); symbol++) {
            const bool erased = in.is_erased(in.heard[symbol], in.heard.carriers, symbol);
            both.by_symbol.push_back(erased ? noise_map::erased : own.hit(symbol));
        }
        return both;
    }

    //! Fits a node's channel over both hops. Returns its pilots, which have the noise of both.
    static observations estimate(const payload_tools& tools, const grid& heard,
                                 const frame_on_air& part, const noise_map& noise,
                                 link_estimate& link)
    {
        const frame_format& shape = *tools.shape;
        observations known;
        for (int symbol = part.span.first - training; symbol < part.span.first; symbol++)
            for (int i = 0; i < heard.carriers; i++)
                if (const float sent = shape.amplitude(part.sender, symbol, i))
                    known.push_back({symbol, i, heard[symbol][i] * sent, sent * sent});
        known = weigh(std::move(known), noise);
        link = {};
        tools.estimator.fit_gains(link, known);
        tools.estimator.fit_rotation(link, known, part.span.first);
        tools.estimator.fit_gains(link, known);
        const observations pilots =
            weigh(observe_pilots(shape, part.sender, heard, part.span), noise);
        known.insert(known.end(), pilots.begin(), pilots.end());
        link.noise = noise;
        tools.estimator.fit_rotation(link, known, part.span.first);
        tools.estimator.fit_movement(link, known, true);
        return pilots;
    }
};

} // namespace gr::pnc
