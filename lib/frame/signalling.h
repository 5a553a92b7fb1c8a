// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/convolutional_code.h"
#include "frame/format.h"
#include "ofdm/link_estimate.h"

#include <gnuradio/digital/crc.h>

#include <optional>

namespace gr::pnc
{

/*!
 * Blocks of signalling: bytes with a CRC-16 under the rate-1/2 code, on QPSK. The coded bits repeat
 * to fill the data carriers that their sender has in a span.
 */
class signalling_coder
{
public:
    explicit signalling_coder(frame_format::sptr shape);

    void put(grid& cells, role sender, symbol_span span, bytes data);

    //! The `size` bytes of a block, if its CRC holds.
    std::optional<bytes> get(const grid& heard, role sender, symbol_span span, int size,
                             const link_estimate& link);

    //! All cells up to the end of a header that is known to hold `data`.
    observations observe_header(const grid& heard, role sender, const bytes& data);

    convolutional_code code; //!< shared with the payload

private:
    struct place {
        int symbol;
        int carrier; // among the data carriers
        float amplitude;
    };
    std::vector<place> places(role sender, symbol_span span) const;

    frame_format::sptr d_shape;
    digital::crc d_crc;
};

} // namespace gr::pnc
