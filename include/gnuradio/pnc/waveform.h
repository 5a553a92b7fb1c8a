// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>

namespace gr::pnc
{

//! What all three nodes must agree on. docs/frame-format.md describes the bursts.
struct PNC_API waveform {
    //! The version that bursts carry on the air. Earlier ones are received too.
    static constexpr int version = 2;
    static constexpr int max_payload = 1500;       //!< bytes, with the convolutional code
    static constexpr int max_ldpc_payload = 16000; //!< with LDPC

    //! \p fft_len is a power of two from 32 to 1024, and \p cp_len is from 4 to fft_len / 2.
    explicit waveform(codebook::sptr book, int fft_len = 64, int cp_len = 16);

    codebook::sptr book;
    int fft_len;
    int cp_len;
};

enum class code_rate { half, three_quarters, uncoded, quarter, third, two_thirds, five_sixths };
enum class relay_mode { automatic, denoise, decode, separate, amplify };

//! Parses a fraction, its decimal, or "none".
PNC_API code_rate parse_code_rate(const std::string& rate);
//! Parses "auto" or the name of a strategy. One that relay_mode does not list has a later value.
PNC_API relay_mode parse_relay_mode(const std::string& mode);

//! How a payload's bytes become points.
struct PNC_API coding {
    code_rate rate = code_rate::half;
    bool ldpc = false; //!< otherwise the convolutional code
    int qam_bits = 0;  //!< of a point of Gray QAM; zero for the codebook's points

    /*!
     * \param fec "conv", which has the rates 1/2, 3/4 and none, or "ldpc", from 1/4 to 5/6
     * \param modulation "codebook", "qpsk", "16qam", "64qam" or "256qam"
     */
    static coding parse(const std::string& rate, const std::string& fec = "conv",
                        const std::string& modulation = "codebook");

    //! The code's rate, times 12.
    int twelfths() const;
    int max_payload() const { return ldpc ? waveform::max_ldpc_payload : waveform::max_payload; }

    bool operator==(const coding& other) const
    {
        return rate == other.rate && ldpc == other.ldpc && qam_bits == other.qam_bits;
    }
};

} // namespace gr::pnc
