// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/headers.h"

#include <gnuradio/digital/crc.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

#include <optional>

namespace gr::pnc
{

//! The terminated K = 7 convolutional code. Coded bits take one byte each.
class convolutional_code
{
public:
    convolutional_code();

    static int coded_bits(int message_bytes, code_rate rate);

    bytes encode(const bytes& message, code_rate rate);

    //! `llrs` are positive for a one, and number at least coded_bits().
    bytes decode(const std::vector<float>& llrs, int message_bytes, code_rate rate);

private:
    fec::generic_encoder::sptr d_encoder;
    fec::generic_decoder::sptr d_decoder;
};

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

//! XORs `other` into `target`, which grows if it is the shorter.
void xor_into(bytes& target, const bytes& other);

} // namespace gr::pnc
