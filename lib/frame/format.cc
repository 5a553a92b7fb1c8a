// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/format.h"
#include "coding/convolutional_code.h"
#include "frame/map_signal.h"
#include "frame/message.h"
#include "frame/strategy.h"

#include <algorithm>

namespace gr::pnc
{

namespace
{

// Signalling is the rate-1/2 code on QPSK, repeated until it has at most this many bits for each
// 100 data carriers. An end node's header has only half of them, at twice the power.
constexpr int ma_header_density = 38;
constexpr int bc_header_density = 48;
constexpr int block_overhead_bits = 16 + 6; // the CRC and the code's tail

samples gray_points(int bits)
{
    samples points(1 << bits);
    for (int i = 0; i < 1 << bits; i++) {
        const auto gray = [](int n) { return n ^ n >> 1; };
        if (bits == 4)
            points[gray(i / 4) * 4 + gray(i % 4)] =
                gr_complex(i / 4 * 2 - 3, i % 4 * 2 - 3) / std::sqrt(10.0f);
        else
            points[gray(i)] = std::polar(1.0, 2 * M_PI * i / (1 << bits));
    }
    return points;
}

uint16_t fingerprint_of(const codebook& book, const std::vector<uint16_t>& table)
{
    fnv_hash hash;
    const auto add_points = [&](const samples& points) {
        for (gr_complex point : points) {
            hash.add_word(std::lround(point.real() * 1024));
            hash.add_word(std::lround(point.imag() * 1024));
        }
    };
    add_points(book.points());
    for (int symbol : book.bit_symbols())
        hash.add(symbol);
    for (const auto& set : book.bc_sets())
        add_points(set.second);
    std::for_each(book.square(0), book.square(0) + book.num_maps() * book.size() * book.size(),
                  [&](uint8_t label) { hash.add(label); });
    for (int map : table)
        hash.add_word(map);
    return hash.folded();
}

} // namespace

frame_format::frame_format(const waveform& settings)
    : layout(waveform(settings.book, settings.fft_len, settings.cp_len).fft_len, // checked again
             settings.cp_len),
      book(settings.book), bits(std::log2(book->bit_symbols().size())),
      decoded_points(gray_points(bits)), spread(data.size(), bits), map_table(book->tabulate()),
      fingerprint(fingerprint_of(*book, map_table)), d_bc_sets(book->bc_sets())
{
    for (int symbol : book->bit_symbols())
        points.push_back(book->points()[symbol]);
    // With d_min equal to S4's, QPSK has fewer nearest neighbours than any other four points.
    d_bc_sets[4] = {1, {0, 1}, -1, {0, -1}};
    d_bc_sets.emplace(book->size(), book->points());
    for (int map = 0; map < book->num_maps(); map++)
        d_map_points.push_back(&d_bc_sets.at(book->bc_points(map).size()));
}

int frame_format::block_symbols(int size, int bits_per_100_carriers) const
{
    const int block_bits = 8 * size + block_overhead_bits;
    return size ? ceil_div(100 * block_bits, bits_per_100_carriers * data.size()) : 0;
}

symbol_span frame_format::header(role sender) const
{
    if (sender == role::relay)
        return {training_symbols, block_symbols(bc_header::size, bc_header_density)};
    return {training_symbols, 2 * ceil_div(block_symbols(ma_header::size, ma_header_density), 2)};
}

int frame_format::payload_symbols(int length, code_rate rate) const
{
    const int coded = convolutional_code::coded_bits(length + message_coder::check_size, rate);
    return length ? ceil_div(coded, spread.size()) : 0;
}

int frame_format::payload_symbols(const frame_info& frame) const
{
    return payload_symbols(frame.length, frame.rate);
}

// Half the density of the payload with the strongest code, and never more than the plain code's.
int frame_format::signal_density(const frame_pair& frames) const
{
    int quarters = 4;
    for (const auto& frame : frames)
        quarters = std::min(quarters, frame.length ? 2 + int(frame.rate) : 4);
    return std::min(100, 25 * bits * quarters / 2);
}

frame_format::bc_spans frame_format::spans(const bc_header& fields) const
{
    const auto& [a, b] = fields.frames;
    bc_spans out;
    out.control = {header(role::relay).end(),
                   block_symbols(fields.control_size, bc_header_density)};
    out.signal = {out.control.end(),
                  block_symbols(fields.signal_size, signal_density(fields.frames))};
    out.payload = {out.signal.end(), std::max(payload_symbols(a), payload_symbols(b))};
    if (!fields.kind)
        out.payload.count = 0;
    return out;
}

int frame_format::signal_budget(const frame_pair& frames) const
{
    const code_rate rate = frames[0].length ? frames[0].rate : frames[1].rate;
    const int rest = training_symbols + payload_symbols(waveform::max_payload, rate);
    const int symbols = rest * 12 / 88 - header(role::relay).count;
    const int room = symbols * signal_density(frames) * int(data.size()) / 100;
    return std::clamp((room - block_overhead_bits) / 8, map_signal::smallest_budget,
                      bc_header::max_signal_size);
}

int frame_format::ma_length(int length, code_rate rate) const
{
    return (header(role::a).end() + payload_symbols(length, rate)) * symbol_len;
}

int frame_format::longest_bc_length(int length, code_rate rate, int control_size,
                                    bool denoised) const
{
    bc_header fields{strategies().front(), {{{length, rate}}}, control_size};
    fields.signal_size = denoised ? signal_budget(fields.frames) : 0;
    return spans(fields).payload.end() * symbol_len;
}

} // namespace gr::pnc
