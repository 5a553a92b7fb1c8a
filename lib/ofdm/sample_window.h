// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"

#include <algorithm>

namespace gr::pnc
{

//! The recent part of a stream, addressed by position in the stream.
class sample_window
{
public:
    int64_t begin() const { return d_begin; }
    int64_t first_heard() const { return std::max(d_begin, d_restarted); } //!< after the zeros
    int64_t end() const { return d_begin + d_samples.size(); }
    const gr_complex* at(int64_t position) const { return d_samples.data() + (position - d_begin); }

    //! Forgets everything, and goes on at `position` after `lead` zeros.
    void restart(int64_t position, int lead)
    {
        d_samples.assign(lead, 0);
        d_begin = position - lead;
        d_restarted = position;
    }

    //! Stores zero for any sample whose power could overflow, and returns how many there were.
    size_t append(const gr_complex* in, size_t n)
    {
        constexpr float limit = 1e12;
        d_samples.insert(d_samples.end(), in, in + n);
        const auto* parts = reinterpret_cast<const float*>(in);
        int unusable = 0;
        for (size_t i = 0; i < 2 * n; i++)
            unusable |= !(std::abs(parts[i]) < limit);
        size_t bad = 0;
        for (auto it = d_samples.end() - n; unusable && it != d_samples.end(); ++it) {
            if (!(std::abs(it->real()) < limit && std::abs(it->imag()) < limit)) {
                *it = 0;
                bad++;
            }
        }
        return bad;
    }

    //! May forget what lies before `position`. It waits until that halves the window.
    void release(int64_t position)
    {
        if (2 * (position - d_begin) > int64_t(d_samples.size())) {
            d_samples.erase(d_samples.begin(), d_samples.begin() + (position - d_begin));
            d_begin = position;
        }
    }

private:
    samples d_samples;
    int64_t d_begin = 0, d_restarted = 0;
};

} // namespace gr::pnc
