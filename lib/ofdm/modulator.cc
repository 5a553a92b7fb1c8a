// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include <algorithm>

namespace gr::pnc
{

modulator::modulator(layout::sptr shape) : d_shape(std::move(shape)), d_ifft(d_shape->fft_len)
{
    std::fill_n(d_ifft.get_inbuf(), d_shape->fft_len, 0);
}

samples modulator::modulate(const grid& cells, role sender)
{
    const int n = d_shape->fft_len, half = cells.carriers / 2;
    const float scale = 1 / std::sqrt(float(cells.carriers));
    gr_complex* bins = d_ifft.get_inbuf();
    const gr_complex* body = d_ifft.get_outbuf();
    samples out;
    out.reserve((cells.symbols() + 2) * d_shape->symbol_len); // and a gap, which callers add
    for (int symbol = 0; symbol < cells.symbols(); symbol++) {
        const gr_complex *row = cells[symbol],
                         *turns = d_shape->whitening(sender == role::relay, symbol);
        for (int i = 0; i < half; i++) {
            bins[n - half + i] = row[i] * turns[i] * scale;
            bins[1 + i] = row[half + i] * turns[half + i] * scale;
        }
        d_ifft.execute();
        out.insert(out.end(), body + n - d_shape->cp_len, body + n);
        out.insert(out.end(), body, body + n);
    }
    return out;
}

} // namespace gr::pnc
