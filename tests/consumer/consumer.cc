// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pnc/denoiser.h>
#include <gnuradio/pnc/partner_decoder.h>
#include <gnuradio/pnc/relay_cc.h>

#include <iostream>

int main()
{
    using namespace gr::pnc;
    const std::vector<gr_complex> points{1, -1};
    const std::vector<uint8_t> bit_symbols{0, 1}, square{0, 1, 1, 0};
    const std::map<int, std::vector<gr_complex>> bc_sets{{2, points}};
    const auto book = std::make_shared<codebook>(points, bit_symbols, square, bc_sets, map_rule{});

    const gr_complex heard = points[0] + points[1];
    gr_complex broadcast;
    denoiser(book).process(&heard, 1, &broadcast);
    std::cout << relay_cc::make(book)->name() << ": B sent "
              << int(partner_decoder(book, side::a).decode(broadcast, 0)) << "\n";
}
