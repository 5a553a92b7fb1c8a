// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/xoroshiro128p.h>

#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>

#include <cstdint>

namespace gr::pnc
{

//! Seeded draws. Unlike <random>'s distributions, they are the same with every standard library.
class random_stream
{
public:
    using result_type = uint64_t;
    static constexpr uint64_t min() { return 0; }
    static constexpr uint64_t max() { return UINT64_MAX; }

    //! One seed gives independent streams for different purposes.
    random_stream(uint64_t seed, uint64_t purpose)
    {
        uint64_t mixed = splitmix64_next(&seed) ^ purpose;
        d_state[0] = splitmix64_next(&mixed);
        d_state[1] = splitmix64_next(&mixed);
    }

    uint64_t operator()() { return xoroshiro128p_next(d_state); }

    //! Uniform on 0 ... n - 1.
    uint32_t below(uint32_t n) { return (((*this)() >> 32) * n) >> 32; }

    //! Uniform on [-limit, limit).
    double within(double limit)
    {
        return (2 * boost::random::uniform_01<double>()(*this) - 1) * limit;
    }

    gr_complex phasor() { return std::polar(1.0f, float(within(M_PI))); }

    //! CN(0, 1).
    gr_complex normal()
    {
        boost::random::normal_distribution<float> part(0, M_SQRT1_2);
        const float re = part(*this);
        return {re, part(*this)};
    }

private:
    uint64_t d_state[2];
};

} // namespace gr::pnc
