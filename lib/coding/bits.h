// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::pnc
{

using bytes = std::vector<uint8_t>;

//! Packs fields, most significant bit first.
class bit_writer
{
public:
    void put(uint32_t value, int width)
    {
        for (int bit = width - 1; bit >= 0; bit--, d_bits++) {
            if (d_bits % 8 == 0)
                d_data.push_back(0);
            d_data.back() |= (value >> bit & 1) << (7 - d_bits % 8);
        }
    }

    const bytes& data() const { return d_data; }

private:
    bytes d_data;
    size_t d_bits = 0;
};

//! Unpacks them. Beyond the end it gives zeros, and overrun() turns true.
class bit_reader
{
public:
    explicit bit_reader(const bytes& data) : d_data(data) {}

    uint32_t get(int width)
    {
        uint32_t value = 0;
        for (int bit = 0; bit < width; bit++, d_bits++) {
            const bool inside = d_bits / 8 < d_data.size();
            value = value << 1 | (inside ? d_data[d_bits / 8] >> (7 - d_bits % 8) & 1 : 0);
        }
        return value;
    }

    int32_t get_signed(int width)
    {
        const int32_t sign = 1 << (width - 1);
        return (int32_t(get(width)) ^ sign) - sign;
    }

    bool overrun() const { return d_bits > 8 * d_data.size(); }

private:
    const bytes& d_data;
    size_t d_bits = 0;
};

//! The 32-bit FNV-1a hash. Unlike a CRC it is not linear.
class fnv_hash
{
public:
    void add(uint8_t byte) { d_state = (d_state ^ byte) * 16777619u; }

    //! Adds the low two bytes, the higher first.
    void add_word(long word)
    {
        add(uint8_t(word >> 8));
        add(uint8_t(word));
    }

    uint16_t folded() const { return d_state >> 16 ^ d_state; }

private:
    uint32_t d_state = 2166136261u;
};

//! A byte for each bit, the most significant first.
inline bytes unpack_bits(const bytes& data)
{
    bytes bits(8 * data.size());
    for (size_t i = 0; i < data.size(); i++)
        for (int bit = 0; bit < 8; bit++)
            bits[8 * i + bit] = data[i] >> (7 - bit) & 1;
    return bits;
}

//! XORs `other` into `target`, which grows if it is the shorter.
inline void xor_into(bytes& target, const bytes& other)
{
    target.resize(std::max(target.size(), other.size()));
    for (size_t i = 0; i < other.size(); i++)
        target[i] ^= other[i];
}

constexpr int ceil_div(int a, int b) { return (a + b - 1) / b; }

} // namespace gr::pnc
