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
      decoded_points(gray_points(bits)), map_table(book->tabulate()),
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

alphabet frame_format::alphabet_of(role sender, coding how) const
{
    if (how.qam_bits)
        return {&qam_points(how.qam_bits), how.qam_bits, true};
    return {sender == role::relay ? &decoded_points : &points, bits, false};
}

// The golden section of a turn, in the unit of the map signal.
double frame_format::spin(role sender, coding how)
{
    return sender == role::b && how.ldpc ? std::ldexp(2 * M_PI * 400520, -20) : 0;
}

int frame_format::message_symbols(int size, coding how) const
{
    const int coded = how.ldpc ? ceil_div(96 * size, how.twelfths())
                               : convolutional_code::coded_bits(size, how.rate);
    return size ? ceil_div(coded, bits_of(how) * data.size()) : 0;
}

int frame_format::payload_symbols(const frame_info& frame) const
{
    return message_symbols(message_coder::size(frame.length, frame.how), frame.how);
}

int frame_format::capacity(int symbols, coding how) const
{
    const int64_t most = int64_t(symbols) * data.size() * bits_of(how) * how.twelfths() / 96;
    int length = std::clamp<int64_t>(most, 0, how.max_payload());
    while (length && payload_symbols({length, how}) > symbols)
        length--;
    return length;
}

symbol_span frame_format::span(const ma_header& fields) const
{
    return {header(role::a).end(), payload_symbols(fields.frame), fields.version > 1};
}

// Half the density of the payload with the strongest code, and never more than the plain code's.
int frame_format::signal_density(const frame_pair& frames) const
{
    int twelfths = 12;
    for (const auto& frame : frames)
        twelfths = std::min(twelfths, frame.length ? frame.how.twelfths() : 12);
    return std::min(100, 50 * bits * twelfths / 12);
}

frame_format::bc_spans frame_format::spans(const bc_header& fields) const
{
    bc_spans out;
    out.control = {header(role::relay).end(),
                   block_symbols(fields.overflow() + fields.control_size, bc_header_density)};
    out.signal = {out.control.end(),
                  block_symbols(fields.signal_size, signal_density(fields.frames))};
    out.payload = {out.signal.end(), fields.kind ? fields.kind->symbols(*this, fields) : 0,
                   fields.version > 1};
    return out;
}

int frame_format::signal_budget(const frame_pair& frames, int version) const
{
    const frame_info& frame = frames[frames[0].length == 0];
    const int rest = training_symbols +
                     payload_symbols({std::max(frame.length, waveform::max_payload), frame.how});
    bc_header bare;
    bare.version = version;
    const int symbols = rest * 12 / 88 - (spans(bare).control.end() - training_symbols);
    const int room = symbols * signal_density(frames) * int(data.size()) / 100;
    return std::clamp((room - block_overhead_bits) / 8, map_signal::smallest_budget,
                      bc_header::max_signal_size);
}

int frame_format::ma_length(int length, coding how) const
{
    return span({{length, how}}).end() * symbol_len;
}

int frame_format::longest_bc_length(int length, coding how, int control_size, relay_mode mode,
                                    int version) const
{
    int longest = 0;
    for (const strategy* each : relay_policies().at(int(mode)).tries) {
        bc_header fields{each, {{{length, how}}}, control_size, 0, number_of(how), version};
        fields.signal_size = each->longest_signal(*this, fields);
        longest = std::max(longest, spans(fields).payload.end());
    }
    return longest * symbol_len;
}

} // namespace gr::pnc
