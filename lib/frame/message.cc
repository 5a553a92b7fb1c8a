// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/message.h"
#include "coding/ldpc_graph.h"
#include "coding/scrambler.h"

namespace gr::pnc
{

namespace
{

int largest_piece(coding how)
{
    if (!how.ldpc)
        return waveform::max_payload + message_coder::check_size;
    return (how.twelfths() < 4 ? ldpc_graph::max_low_rate_bits : ldpc_graph::max_message_bits) / 8;
}

} // namespace

message_coder::message_coder()
    : d_crc(32, 0x04c11db7, 0xffffffff, 0xffffffff, true, true),
      d_linear_crc(32, 0x04c11db7, 0, 0, true, true)
{
}

frame_info message_coder::describe(const bytes& payload, uint8_t serial, coding how)
{
    fnv_hash hash;
    hash.add(serial);
    for (uint8_t byte : payload)
        hash.add(byte);
    return {int(payload.size()), how, uint32_t(serial) << 16 | hash.folded()};
}

int message_coder::size(int length, coding how)
{
    return length + check_size * ceil_div(length, largest_piece(how) - check_size);
}

int message_coder::size(const frame_pair& frames)
{
    return std::max(size(frames[0].length, frames[0].how), size(frames[1].length, frames[1].how));
}

int message_coder::pieces(int size, coding how) { return ceil_div(size, largest_piece(how)); }

bytes message_coder::seal(const bytes& payload, const frame_info& frame, side sender)
{
    const int total = size(frame.length, frame.how), count = pieces(total, frame.how);
    bytes message;
    message.reserve(total);
    for (int piece = 0; piece < count; piece++) {
        const uint8_t* first = &payload[message.size() - check_size * piece];
        const size_t length = piece_start(total, count, piece + 1) - message.size() - check_size;
        message.insert(message.end(), first, first + length);
        const uint32_t check = d_crc.compute(first, length);
        for (int i = 0; i < check_size; i++)
            message.push_back(check >> 8 * i);
    }
    scramble(message, 2 * frame.id + int(sender));
    return message;
}

std::optional<bytes> message_coder::open(bytes message, const frame_info& frame, side sender)
{
    const int total = size(frame.length, frame.how), count = pieces(total, frame.how);
    message.resize(total);
    bytes plain = message, payload;
    scramble(plain, 2 * frame.id + int(sender));
    for (int piece = 0; piece < count; piece++)
        payload.insert(payload.end(), plain.begin() + piece_start(total, count, piece),
                       plain.begin() + piece_start(total, count, piece + 1) - check_size);
    // XOR with the wrong one of its own frames would leave a node a valid CRC, but not a valid id.
    if (seal(payload, frame, sender) != message ||
        describe(payload, frame.id >> 16, frame.how).id != frame.id)
        return std::nullopt;
    return payload;
}

bool message_coder::check_mixed(bytes mixed, const frame_pair& frames)
{
    for (side sender : {side::a, side::b})
        if (const auto& frame = frames[int(sender)]; frame.length)
            xor_into(mixed, seal(bytes(frame.length), frame, sender));
    const int total = mixed.size(), count = pieces(total, frames[frames[0].length == 0].how);
    for (int piece = 0; piece < count; piece++) {
        const int start = piece_start(total, count, piece);
        if (d_linear_crc.compute(&mixed[start], piece_start(total, count, piece + 1) - start))
            return false;
    }
    return true;
}

} // namespace gr::pnc
