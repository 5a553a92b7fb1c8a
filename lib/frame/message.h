// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/headers.h"

#include <gnuradio/digital/crc.h>

#include <optional>

namespace gr::pnc
{

/*!
 * A message is a payload with its CRC-32, scrambled. Every step is linear apart from constants, so
 * the relay can check the XOR of two messages, whatever their lengths.
 */
class message_coder
{
public:
    static constexpr int check_size = 4;

    message_coder();

    static frame_info describe(const bytes& payload, uint8_t serial, code_rate rate);

    //! The bytes in the XOR of both frames' messages.
    static int size(const frame_pair& frames);

    bytes seal(bytes payload, const frame_info& frame, side sender);

    //! The payload at the start of a message, if its CRC and its id hold.
    std::optional<bytes> open(bytes message, const frame_info& frame, side sender);

    //! Whether `mixed` is the XOR of messages that the frames describe.
    bool check_mixed(bytes mixed, const frame_pair& frames);

private:
    digital::crc d_crc, d_linear_crc;
};

} // namespace gr::pnc
