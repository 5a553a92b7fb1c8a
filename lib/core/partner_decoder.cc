// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include <gnuradio/pnc/partner_decoder.h>

#include <limits>

namespace gr::pnc
{

partner_decoder::partner_decoder(codebook::sptr book, side node) : d_book(std::move(book))
{
    require(d_book != nullptr, "the codebook is missing");
    d_own_stride = node == side::a ? d_book->size() : 1;
    d_partner_stride = node == side::a ? 1 : d_book->size();
    set_map(0);
}

void partner_decoder::set_map(int map)
{
    d_bc_points = d_book->bc_points(map).data();
    d_square = d_book->square(map);
}

uint8_t partner_decoder::decode(gr_complex received, uint8_t own) const
{
    const gr_complexd y(received), h(d_h);
    const uint8_t* labels = d_square + own * d_own_stride;
    double least = std::numeric_limits<double>::max();
    int best = 0;
    for (int partner = 0; partner < d_book->size(); partner++) {
        const gr_complexd sent(d_bc_points[labels[partner * d_partner_stride]]);
        const double distance = power(y - h * sent);
        best = distance < least ? partner : best;
        least = std::min(least, distance);
    }
    return best;
}

} // namespace gr::pnc
