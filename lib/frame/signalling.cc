// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/signalling.h"
#include "coding/sequences.h"
#include "core/checks.h"

namespace gr::pnc
{

signalling_coder::signalling_coder(frame_format::sptr shape)
    : d_shape(std::move(shape)), d_crc(16, 0x1021, 0xffff, 0, false, false)
{
}

// Carrier by carrier, so that the golden order spreads neighbouring bits over the band.
std::vector<signalling_coder::place> signalling_coder::places(role sender, symbol_span span) const
{
    std::vector<place> out;
    out.reserve(span.count * d_shape->data.size());
    for (size_t carrier = 0; carrier < d_shape->data.size(); carrier++)
        for (int symbol = span.first; symbol < span.end(); symbol++)
            if (const float size = d_shape->amplitude(sender, symbol, d_shape->data[carrier]))
                out.push_back({symbol, int(carrier), size * float(M_SQRT1_2)});
    return out;
}

void signalling_coder::put(grid& cells, role sender, symbol_span span, bytes data)
{
    if (span.count == 0)
        return;
    const uint16_t check = d_crc.compute(data);
    data.insert(data.end(), {uint8_t(check >> 8), uint8_t(check)});
    const bytes coded = code.encode(data, code_rate::half);
    const auto spots = places(sender, span);
    size_t next = 0;
    for (int slot : golden_order(2 * spots.size())) {
        const place& spot = spots[slot / 2];
        const float value = (2 * coded[next] - 1) * spot.amplitude;
        reinterpret_cast<float*>(&cells[spot.symbol][d_shape->data[spot.carrier]])[slot % 2] =
            value;
        next = next + 1 < coded.size() ? next + 1 : 0;
    }
}

std::optional<bytes> signalling_coder::get(const grid& heard, role sender, symbol_span span,
                                           int size, const link_estimate& link)
{
    if (size == 0)
        return bytes();
    grid gains(span.count, d_shape->data.size());
    link_walker channel(*d_shape, link, span);
    for (int symbol = 0; symbol < span.count; symbol++)
        channel.next(gains[symbol]);
    std::vector<float> soft;
    for (const place& spot : places(sender, span)) {
        const gr_complex matched =
            heard[spot.symbol][d_shape->data[spot.carrier]] *
            std::conj(gains[spot.symbol - span.first][spot.carrier]) *
            (4 * spot.amplitude / link.noise.at(spot.symbol, d_shape->data[spot.carrier]));
        soft.push_back(matched.real());
        soft.push_back(matched.imag());
    }
    std::vector<float> llrs(convolutional_code::coded_bits(size + 2, code_rate::half));
    size_t next = 0;
    for (int slot : golden_order(soft.size())) {
        llrs[next] += soft[slot];
        next = next + 1 < llrs.size() ? next + 1 : 0;
    }
    bytes data = code.decode(llrs, size + 2, code_rate::half);
    if (d_crc.compute(data) != 0)
        return std::nullopt;
    data.resize(size);
    return data;
}

observations signalling_coder::observe_header(const grid& heard, role sender, const bytes& data)
{
    const symbol_span span = d_shape->header(sender);
    grid sent(span.end(), d_shape->carriers.size());
    put(sent, sender, span, data);
    observations known = observe_pilots(*d_shape, sender, heard, {0, span.first});
    for (int symbol = span.first; symbol < span.end(); symbol++) {
        for (int index : d_shape->pilots)
            sent[symbol][index] = d_shape->amplitude(sender, symbol, index);
        for (int index = 0; index < sent.carriers; index++)
            if (const gr_complex value = sent[symbol][index]; value != 0.0f)
                known.push_back(
                    {symbol, index, heard[symbol][index] * std::conj(value), power(value)});
    }
    return known;
}

} // namespace gr::pnc
