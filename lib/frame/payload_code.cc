// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/payload_code.h"
#include "coding/sequences.h"
#include "frame/message.h"

namespace gr::pnc
{

payload_code::payload_code(frame_format::sptr shape, convolutional_code& conv)
    : d_shape(std::move(shape)), d_conv(conv)
{
    for (int bits = 1; bits <= 8; bits++)
        d_interleavers.emplace_back(d_shape->data.size(), bits);
}

// Otherwise each codeword would come back to the same few carriers in every symbol.
bool payload_code::rotates(int codewords) const
{
    return d_version >= piecewise_version && std::gcd(codewords, d_shape->data.size()) > 2;
}

int payload_code::codeword_of(int cell, int codewords) const
{
    const int width = d_shape->data.size(), symbol = cell / width;
    const int turn = rotates(codewords) ? symbol % width : 0;
    return (symbol * width + (cell + width - turn) % width) % codewords;
}

// The codewords take turns at the cells, so that each meets every fade. A codeword's first bits,
// which matter most, go to the best-protected bit of its cells.
template <typename Visit>
void payload_code::for_codewords(int size, coding how, Visit visit)
{
    const int cells = d_shape->message_symbols(size, how) * d_shape->data.size();
    const int count = message_coder::pieces(size, how);
    for (int piece = 0; piece < count; piece++) {
        std::vector<int> own = golden_order(ceil_div(cells - piece, count));
        for (int& cell : own)
            cell = cell * count + piece;
        if (const uint32_t width = d_shape->data.size(); rotates(count))
            for (int& cell : own)
                cell = cell / width * width + (cell + cell / width) % width;
        const int start = message_coder::piece_start(size, count, piece);
        if (!visit(start, message_coder::piece_start(size, count, piece + 1) - start, own))
            return;
    }
}

bytes payload_code::labels(const bytes& message, coding how)
{
    const int bits = d_shape->bits_of(how), symbols = d_shape->message_symbols(message.size(), how);
    if (!how.ldpc)
        return d_interleavers[bits - 1].labels(d_conv.encode(message, how.rate), symbols);
    bytes out(symbols * d_shape->data.size());
    for_codewords(message.size(), how, [&](int start, int size, const std::vector<int>& cells) {
        const size_t n = cells.size();
        bytes coded = d_ldpc.encode({&message[start], &message[start] + size}, n * bits);
        uint8_t* __restrict label = coded.data();
        for (int bit = 1; bit < bits; bit++) {
            const uint8_t* __restrict plane = &coded[bit * n];
            for (size_t i = 0; i < n; i++)
                label[i] |= plane[i] << bit;
        }
        for (size_t i = 0; i < n; i++)
            out[cells[i]] = label[i];
        return true;
    });
    return out;
}

bytes payload_code::decode(const planes& llrs, int size, coding how)
{
    const uint32_t bits = d_shape->bits_of(how), width = d_shape->data.size();
    if (!how.ldpc) {
        d_interleavers[bits - 1].deinterleave(llrs, d_shape->message_symbols(size, how), d_llrs);
        return d_conv.decode(d_llrs, size, how.rate);
    }
    bytes message(size);
    // A failure takes the most iterations, and after three in a row few codewords would follow.
    const int patience = d_version >= piecewise_version ? 3 : 1;
    int failures = 0;
    for_codewords(size, how, [&](int start, int length, const std::vector<int>& cells) {
        const size_t n = cells.size();
        d_llrs.resize(n * bits);
        for (size_t i = 0; i < n; i++) {
            const float* from = &llrs[cells[i] + cells[i] / width * width * (bits - 1)];
            for (uint32_t bit = 0; bit < bits; bit++)
                d_llrs[bit * n + i] = from[bit * width];
        }
        bytes piece(length);
        failures = d_ldpc.decode(d_llrs, piece) ? 0 : failures + 1;
        std::copy(piece.begin(), piece.end(), &message[start]);
        return failures < patience;
    });
    return message;
}

} // namespace gr::pnc
