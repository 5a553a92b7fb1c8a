// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>

namespace gr::pnc
{

//! What all three nodes must agree on. docs/frame-format.md describes the bursts.
struct PNC_API waveform {
    //! The version that bursts carry on the air.
    static constexpr int version = 1;
    static constexpr int max_payload = 1500;

    //! \p fft_len is a power of two from 32 to 1024, and \p cp_len is from 4 to fft_len / 2.
    explicit waveform(codebook::sptr book, int fft_len = 64, int cp_len = 16);

    codebook::sptr book;
    int fft_len;
    int cp_len;
};

enum class code_rate { half, three_quarters, uncoded };
enum class relay_mode { automatic, denoise, decode };

//! Parses "1/2", "3/4" or "none".
PNC_API code_rate parse_code_rate(const std::string& rate);
//! Parses "auto", "denoise" or "decode".
PNC_API relay_mode parse_relay_mode(const std::string& mode);

} // namespace gr::pnc
