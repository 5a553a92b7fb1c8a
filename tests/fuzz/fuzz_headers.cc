// SPDX-License-Identifier: GPL-3.0-or-later
// usage: fuzz_headers ROUNDS SEED
//
// Feeds mutated headers and map signals to their parsers. Every 200th round also sends them, with
// valid CRCs, through the receivers, which act on what the parsers let through.
#include "core/random.h"
#include "frame/map_signal.h"
#include "frame/node_receiver.h"
#include "frame/relay_receiver.h"

#include <iostream>

using namespace gr::pnc;

namespace
{

bytes mutated(bytes data, random_stream& random)
{
    for (int flips = random.below(4); flips > 0 && !data.empty(); flips--)
        data[random.below(data.size())] ^=
            random.below(2) ? 1 << random.below(8) : random.below(256);
    return data;
}

bytes resized(bytes data, random_stream& random)
{
    data.resize(random.below(4) ? data.size() : random.below(2 * data.size() + 1),
                random.below(256));
    return data;
}

frame_info any_frame(random_stream& random)
{
    return {int(random.below(3) ? random.below(60) : 0), code_rate(random.below(3)),
            random.below(1 << 24)};
}

void hear(burst_reader& reader, samples burst)
{
    burst.resize(burst.size() + 500);
    reader.push(burst.data(), burst.size());
}

frame_format::sptr xor_layout()
{
    const samples points{1, {0, 1}, -1, {0, -1}};
    const bytes square{0, 1, 2, 3, 1, 0, 3, 2, 2, 3, 0, 1, 3, 2, 1, 0};
    const auto book = std::make_shared<codebook>(points, bytes{0, 1, 3, 2}, square,
                                                 std::map<int, samples>{{4, points}}, map_rule{});
    return std::make_shared<frame_format>(waveform(book));
}

} // namespace

int main(int argc, char** argv)
{
    if (argc != 3) {
        std::cerr << "usage: fuzz_headers ROUNDS SEED\n";
        return 2;
    }
    random_stream random(std::stoull(argv[2]), 0);
    const auto shape = xor_layout();
    transmitter sender(shape);
    relay_receiver relay(shape, relay_mode::denoise);
    node_receiver node(shape, side::a);
    const sent_frame own = sender.next_frame(bytes(30, 1), code_rate::half);
    const sent_frame other = sender.next_frame(bytes(50, 2), code_rate::half);
    node.remember(own);
    samples both = sender.ma_burst(side::b, other);
    const samples mine = sender.ma_burst(side::a, own);
    std::transform(mine.begin(), mine.end(), both.begin(), both.begin(), std::plus());
    hear(relay, both);
    const relayed genuine = relay.take().at(0).content;

    long accepted = 0, signals = 0, received = 0;
    for (long round = 0; round < std::stol(argv[1]); round++) {
        const size_t kind = random.below(strategies().size() + 1);
        const bc_header fields{kind ? strategies()[kind - 1] : nullptr,
                               {any_frame(random), any_frame(random)},
                               int(random.below(64)),
                               int(random.below(2) * random.below(40))};
        const bytes up = mutated(pack(ma_header{any_frame(random)}, shape->fingerprint), random);
        const bytes down = mutated(pack(fields, shape->fingerprint), random);
        relayed content = genuine;
        content.signal = resized(mutated(content.signal, random), random);

        ma_header ma;
        bc_header bc;
        accepted += parse(resized(up, random), shape->fingerprint, ma) == drop::none;
        accepted += parse(resized(down, random), shape->fingerprint, bc) == drop::none;
        const int symbols = 1 + random.below(500);
        if (const auto signal = map_signal::parse(*shape, content.signal, symbols)) {
            std::vector<int> cells(shape->data.size());
            signal->cells(random.below(symbols), cells.data());
            for (int cell : cells)
                (void)shape->map_table.at(cell);
            signals++;
        }
        if (round % 200)
            continue;

        hear(relay, sender.raw_burst(role(random.below(2)), up, 14));
        for (const ma_reception& each : relay.take())
            hear(node, sender.bc_burst(each.content));
        hear(node, sender.raw_burst(role::relay, down, 60));
        hear(node, sender.bc_burst(content));
        for (const bc_reception& each : node.take()) {
            received++;
            if (each.payload && *each.payload != other.payload) {
                std::cerr << "a wrong payload was delivered in round " << round << "\n";
                return 1;
            }
        }
    }
    std::cout << accepted << " headers accepted, " << signals << " signals parsed, " << received
              << " bursts received\n";
}
