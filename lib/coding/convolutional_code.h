// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/bits.h"
#include <gnuradio/pnc/waveform.h>

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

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

} // namespace gr::pnc
