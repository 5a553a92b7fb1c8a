// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::pnc
{

template <typename... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
}

//! Throws std::invalid_argument, with the parts as its message, unless the condition holds.
template <typename... Parts>
void require(bool condition, const Parts&... parts)
{
    if (!condition)
        throw std::invalid_argument(text(parts...));
}

template <typename T>
T require_within(const char* name, T value, double low, double high)
{
    require(value >= low && value <= high, name, " must be from ", low, " to ", high, ", not ",
            value);
    return value;
}

template <typename T>
bool is_finite(std::complex<T> value)
{
    return std::isfinite(value.real()) && std::isfinite(value.imag());
}

//! |value|^2. std::norm takes a square root first.
template <typename T>
T power(std::complex<T> value)
{
    return value.real() * value.real() + value.imag() * value.imag();
}

//! The noise variance at an SNR in dB. Infinity turns the noise off.
inline double noise_variance(double snr_db)
{
    require(snr_db >= -100, "snr_db must be at least -100, not ", snr_db);
    return std::pow(10.0, -snr_db / 10);
}

} // namespace gr::pnc
