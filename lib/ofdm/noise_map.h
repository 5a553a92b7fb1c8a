// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::pnc
{

//! The power of noise and interference on each cell of a burst.
struct noise_map {
    //! Bursts are scaled to unit power, and no radio is cleaner than 45 dB.
    static constexpr float least = 3e-5;
    //! The level of a symbol that carries nothing.
    static constexpr float erased = 1e4;

    float base = 1;                //!< with the distortion and the error of the channel estimate
    std::vector<float> by_symbol;  //!< what hits add to it; empty if there are none
    std::vector<float> by_carrier; //!< what each used carrier adds; empty if all are alike

    float hit(int symbol) const
    {
        return size_t(symbol) < by_symbol.size() ? by_symbol[symbol] : 0;
    }
    //! The level of a carrier between hits.
    float steady(int index) const { return base + (by_carrier.empty() ? 0 : by_carrier[index]); }
    float at(int symbol, int index) const { return steady(index) + hit(symbol); }
    bool even() const { return by_symbol.empty() && by_carrier.empty(); }
};

//! One way to see the noise of each symbol, in the units of a cell's power.
struct noise_gauge {
    std::vector<float> powers; //!< for each symbol
    float looks = 1;           //!< how many independent values each is the mean of
};

using noise_gauges = std::vector<noise_gauge>;

} // namespace gr::pnc
