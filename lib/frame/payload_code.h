// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/convolutional_code.h"
#include "coding/interleaver.h"
#include "coding/ldpc_code.h"
#include "frame/format.h"

namespace gr::pnc
{

//! Between a message and the data cells of a payload, with either family of codes.
class payload_code
{
public:
    //! LLRs, positive for a one: for each symbol and each bit of a label, a row of data carriers.
    using planes = std::vector<float>;

    payload_code(frame_format::sptr shape, convolutional_code& conv);

    //! The bit label of each data cell of the message's symbols.
    bytes labels(const bytes& message, coding how);

    //! Takes the version of the bursts that are coded or decoded next.
    void expect(int version) { d_version = version; }

    //! Which of so many codewords has a data cell. Cells are counted symbol by symbol.
    int codeword_of(int cell, int codewords) const;

    //! The message of `size` bytes. It gives up, leaving zeros, once the rest is of no likely use.
    bytes decode(const planes& llrs, int size, coding how);

private:
    //! Calls visit(first byte, bytes, cells) for each codeword, until that returns false.
    template <typename Visit>
    void for_codewords(int size, coding how, Visit visit);
    bool rotates(int codewords) const;

    const frame_format::sptr d_shape;
    convolutional_code& d_conv;
    ldpc_code d_ldpc;
    int d_version = waveform::version;
    std::vector<interleaver> d_interleavers; // by the bits of a label, from 1
    std::vector<float> d_llrs;
};

} // namespace gr::pnc
