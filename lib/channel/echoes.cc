// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/echoes.h"
#include "channel/kernels.h"

namespace gr::pnc
{

samples echoes::filter(const samples& in) const
{
    samples out(in.size() + taps.size() - 1);
    add_convolution(in.data(), in.size(), taps, out.data());
    return out;
}

gr_complex echoes::response(double frequency) const
{
    const gr_complexd step = std::polar(1.0, -2 * M_PI * frequency);
    gr_complexd sum = 0;
    for (auto tap = taps.rbegin(); tap != taps.rend(); ++tap)
        sum = sum * step + gr_complexd(*tap);
    return gr_complex(sum * std::polar(1.0, 2 * M_PI * frequency * lead));
}

} // namespace gr::pnc
