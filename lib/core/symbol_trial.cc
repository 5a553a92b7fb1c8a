// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/symbol_trial.h"
#include "core/bit_labels.h"
#include "core/fading_link.h"
#include <gnuradio/pnc/denoiser.h>
#include <gnuradio/pnc/partner_decoder.h>

#include <algorithm>

namespace gr::pnc
{
namespace
{

int nearest_symbol(const std::vector<gr_complex>& points, gr_complex h, gr_complex y)
{
    return std::min_element(points.begin(), points.end(),
                            [&](auto p, auto q) { return power(y - h * p) < power(y - h * q); }) -
           points.begin();
}

} // namespace

exchange_errors run_symbol_trial(const codebook::sptr& book, const fading& model, double snr_db,
                                 uint64_t exchanges, uint64_t seed, bool genie,
                                 std::optional<double> csi_error_db,
                                 const std::vector<double>& link_gains_db)
{
    denoiser relay(book);
    partner_decoder nodes[] = {{book, side::a}, {book, side::b}};
    fading_link up[] = {{model, link::a_to_relay, seed}, {model, link::b_to_relay, seed}};
    fading_link down[] = {{model, link::relay_to_a, seed}, {model, link::relay_to_b, seed}};
    for (auto* each : {&up[0], &up[1], &down[0], &down[1]}) {
        each->set_snr_db(snr_db);
        each->set_csi_error_db(csi_error_db);
        each->set_link_gains_db(link_gains_db);
    }
    const bit_labels labels(*book);
    random_stream data(seed, 8);
    const auto& points = book->points();
    const size_t entries =
        model.channels ? model.channels->snapshots() * model.channels->subcarriers() : 1;

    exchange_errors errors;
    for (uint64_t i = 0; i < exchanges; i++) {
        // A trace is sampled at random, so that a run may stop anywhere without bias.
        const uint32_t block = data.below(entries);
        const uint32_t sent[] = {data.below(book->size()), data.below(book->size())};
        const gr_complex h[] = {up[0].next_gain(block), up[1].next_gain(block)};
        const gr_complex known[] = {up[0].estimate(h[0]), up[1].estimate(h[1])};
        const gr_complex noise = up[0].next_noise();

        const int map = genie ? book->rule().default_map : relay.set_channel(known[0], known[1]);
        gr_complex broadcast;
        if (genie) {
            const auto detect = [&](int own, int other) {
                const gr_complex left_over = (h[other] - known[other]) * points[sent[other]];
                return nearest_symbol(points, known[own],
                                      h[own] * points[sent[own]] + noise + left_over);
            };
            const int a = detect(0, 1), b = detect(1, 0);
            broadcast = book->bc_points(map)[book->square(map)[a * book->size() + b]];
        } else {
            // In single precision a strong link's rounding would be noise to a weak one.
            gr_complexd heard = noise;
            for (int node : {0, 1})
                heard += gr_complexd(h[node]) * gr_complexd(points[sent[node]]);
            broadcast = relay.decide(heard);
        }

        int wrong = 0;
        for (int node : {0, 1}) {
            const gr_complex gain = down[node].next_gain(block);
            nodes[node].set_map(map);
            nodes[node].set_channel(down[node].estimate(gain));
            const gr_complex received = gain * broadcast + down[node].next_noise();
            const uint8_t decided = nodes[node].decode(received, sent[node]);
            errors.bits += labels.bits(sent[1 - node]);
            if (decided != sent[1 - node]) {
                wrong++;
                errors.bit_errors += labels.errors(sent[1 - node], decided);
            }
        }
        errors.one_way += wrong == 1;
        errors.both_ways += wrong == 2;
    }
    return errors;
}

} // namespace gr::pnc
