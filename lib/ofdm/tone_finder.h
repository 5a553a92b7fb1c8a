// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/tone_tracker.h"

#include <gnuradio/fft/fft.h>
#include <gnuradio/pnc/api.h>

#include <optional>
#include <vector>

namespace gr::pnc
{

/*!
 * Takes a snapshot of a stream now and then, and finds the strongest tone in it. Each block is
 * weighted by the inverse of its power, so that the lines of a burst's own pilots do not count.
 */
class PNC_API tone_finder
{
public:
    tone_finder();

    //! Tells it that the stream goes on at `time`, after a gap.
    void resume(int64_t time);
    //! Takes samples up to the end of a snapshot, and returns how many.
    size_t push(int64_t first, const gr_complex* in, size_t n);
    bool has_snapshot() const { return d_is_complete; }
    //! Uses the snapshot up.
    std::optional<tone_estimate> find(bool ignore_weak_offset);
    //! Takes the next snapshot without the usual pause.
    void hurry() { d_pause = 0; }

    //! Whether a DC offset of this power is one that the demodulator deals with.
    bool is_weak_offset(double power) const;

private:
    void weigh_blocks();
    void remove_weak_offset();
    double peak_frequency();
    tone_estimate estimate_at(double frequency) const;

    int64_t d_pause = 0; //!< samples to be heard before the next snapshot
    std::optional<int64_t> d_start;
    bool d_is_complete = false;
    std::vector<gr_complex> d_snapshot;
    std::vector<double> d_weights; //!< of each block's samples
    double d_total_weight = 0, d_loudest = 0;
    std::optional<tone_estimate> d_last_mean;
    fft::fft_complex_fwd d_fft;
};

} // namespace gr::pnc
