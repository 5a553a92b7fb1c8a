// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/headers.h"

#include <gnuradio/digital/crc.h>

#include <optional>

namespace gr::pnc
{

/*!
 * A message is a payload in pieces, one for each codeword and each with its CRC-32, scrambled.
 * Every step is linear apart from constants, so the relay can check the XOR of two messages.
 */
class message_coder
{
public:
    static constexpr int check_size = 4;

    message_coder();

    static frame_info describe(const bytes& payload, uint8_t serial, coding how);

    //! The bytes in a frame's message, and in the XOR of two.
    static int size(int length, coding how);
    static int size(const frame_pair& frames);

    //! The codewords of a message, and where one of them starts.
    static int pieces(int size, coding how);
    static int piece_start(int size, int pieces, int piece) { return size * piece / pieces; }

    bytes seal(const bytes& payload, const frame_info& frame, side sender);

    //! The payload at the start of a message, if its CRCs and its id hold.
    std::optional<bytes> open(bytes message, const frame_info& frame, side sender);

    //! Whether `mixed` is the XOR of messages that the frames describe, if those share a code.
    bool check_mixed(bytes mixed, const frame_pair& frames);

private:
    digital::crc d_crc, d_linear_crc;
};

} // namespace gr::pnc
