// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/bits.h"
#include <gnuradio/pnc/waveform.h>

#include <array>

namespace gr::pnc
{

//! Why a burst was not used.
enum class drop {
    none,
    no_preamble,
    bad_sample,
    bad_header,
    unknown_version,
    wrong_codebook,
    cut_burst,
    bad_signalling,
    bad_payload,
    lost_at_relay,
    unknown_frame,
};

PNC_API const char* drop_name(drop reason);
PNC_API const char* drop_meaning(drop reason);

class strategy;

//! A payload, as headers describe it.
struct frame_info {
    int length = 0; //!< bytes; zero if there is no payload
    code_rate rate = code_rate::half;
    uint32_t id = 0; //!< a serial number of 8 bits, then a hash of the payload of 16
};

using frame_pair = std::array<frame_info, 2>; // A's and B's

struct ma_header {
    static constexpr int control_size = 12;
    static constexpr int size = 8 + control_size;

    frame_info frame;
    bytes control = bytes(control_size); //!< for the link layer
};

struct bc_header {
    static constexpr int size = 14;
    static constexpr int max_control_size = 63;
    static constexpr int max_signal_size = 1023;

    const strategy* kind = nullptr; //!< what made the payload, if there is one
    frame_pair frames;
    int control_size = 0;
    int signal_size = 0;
};

bytes pack(const ma_header& header, uint16_t fingerprint);
bytes pack(const bc_header& header, uint16_t fingerprint);

//! These take any bytes, and return drop::none only with every field in range.
drop parse(const bytes& data, uint16_t fingerprint, ma_header& header);
drop parse(const bytes& data, uint16_t fingerprint, bc_header& header);

} // namespace gr::pnc
