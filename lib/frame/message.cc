// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/message.h"
#include "coding/scrambler.h"

namespace gr::pnc
{

message_coder::message_coder()
    : d_crc(32, 0x04c11db7, 0xffffffff, 0xffffffff, true, true),
      d_linear_crc(32, 0x04c11db7, 0, 0, true, true)
{
}

frame_info message_coder::describe(const bytes& payload, uint8_t serial, code_rate rate)
{
    fnv_hash hash;
    hash.add(serial);
    for (uint8_t byte : payload)
        hash.add(byte);
    return {int(payload.size()), rate, uint32_t(serial) << 16 | hash.folded()};
}

int message_coder::size(const frame_pair& frames)
{
    return std::max(frames[0].length, frames[1].length) + check_size;
}

bytes message_coder::seal(bytes payload, const frame_info& frame, side sender)
{
    const uint32_t check = d_crc.compute(payload);
    for (int i = 0; i < check_size; i++)
        payload.push_back(check >> 8 * i);
    scramble(payload, 2 * frame.id + int(sender));
    return payload;
}

std::optional<bytes> message_coder::open(bytes message, const frame_info& frame, side sender)
{
    message.resize(frame.length + check_size);
    bytes payload(message.begin(), message.end() - check_size);
    scramble(payload, 2 * frame.id + int(sender));
    // XOR with the wrong one of its own frames would leave a node a valid CRC, but not a valid id.
    if (seal(payload, frame, sender) != message ||
        describe(payload, frame.id >> 16, frame.rate).id != frame.id)
        return std::nullopt;
    return payload;
}

bool message_coder::check_mixed(bytes mixed, const frame_pair& frames)
{
    for (side sender : {side::a, side::b})
        if (const auto& frame = frames[int(sender)]; frame.length)
            xor_into(mixed, seal(bytes(frame.length), frame, sender));
    return d_linear_crc.compute(mixed) == 0;
}

} // namespace gr::pnc
