// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/symbol_trial.h"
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
                                 uint64_t exchanges, uint64_t seed, bool genie)
{
    denoiser relay(book);
    partner_decoder nodes[] = {{book, side::a}, {book, side::b}};
    fading_link up[] = {{model, link::a_to_relay, seed}, {model, link::b_to_relay, seed}};
    fading_link down[] = {{model, link::relay_to_a, seed}, {model, link::relay_to_b, seed}};
    for (auto* receiver : {&up[0], &down[0], &down[1]})
        receiver->set_snr_db(snr_db);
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
        const gr_complex noise = up[0].next_noise();
        const gr_complex heard = h[0] * points[sent[0]] + h[1] * points[sent[1]] + noise;

        const int map = genie ? book->rule().default_map : relay.set_channel(h[0], h[1]);
        gr_complex broadcast;
        if (genie) {
            const int a = nearest_symbol(points, h[0], h[0] * points[sent[0]] + noise);
            const int b = nearest_symbol(points, h[1], h[1] * points[sent[1]] + noise);
            broadcast = book->bc_points(map)[book->square(map)[a * book->size() + b]];
        } else {
            relay.process(&heard, 1, &broadcast);
        }

        int wrong = 0;
        for (int node : {0, 1}) {
            const gr_complex gain = down[node].next_gain(block);
            nodes[node].set_map(map);
            nodes[node].set_channel(gain);
            const gr_complex received = gain * broadcast + down[node].next_noise();
            wrong += nodes[node].decode(received, sent[node]) != sent[1 - node];
        }
        errors.one_way += wrong == 1;
        errors.both_ways += wrong == 2;
    }
    return errors;
}

} // namespace gr::pnc
