// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>

namespace gr::pnc
{

//! An end node's work without a scheduler: ML over the points that its own symbol allows.
class PNC_API partner_decoder
{
public:
    //! Starts with map 0 and the channel h = 1.
    partner_decoder(codebook::sptr book, side node);

    //! Throws std::out_of_range for an unknown map.
    void set_map(int map);
    void set_channel(gr_complex h) { d_h = h; }

    //! The partner's symbol. `own` must be less than the codebook's size.
    uint8_t decode(gr_complex received, uint8_t own) const;

private:
    codebook::sptr d_book;
    int d_own_stride, d_partner_stride;
    const uint8_t* d_square;
    const gr_complex* d_bc_points;
    gr_complex d_h = 1;
};

} // namespace gr::pnc
