// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tone_canceller.h"

#include <volk/volk.h>

#include <algorithm>
#include <functional>
#include <utility>

namespace gr::pnc
{
namespace
{

constexpr size_t most_tones = 6; // bounds the cost
constexpr double still = 2e-5;   // radians a sample, at which a tone is an offset to any burst

//! Trackers that are closer than this would chase each other's errors.
bool is_same_tone(double frequency, double other)
{
    return std::abs(std::remainder(frequency - other, 2 * M_PI)) < 2 * M_PI / 4096;
}

} // namespace

const gr_complex* tone_canceller::clean(int64_t first, const gr_complex* in, size_t n)
{
    if (first != d_time) {
        d_finder.resume(first);
        d_time = first;
        d_filled = 0;
    }
    bool is_copied = false;
    for (size_t done = 0; done < n;) {
        size_t count = 0;
        if (d_trackers.empty()) {
            count = d_finder.push(d_time, in + done, n - done);
            if (is_copied)
                std::copy_n(in + done, count, &d_cleaned[done]);
        } else {
            if (!std::exchange(is_copied, true)) {
                d_cleaned.resize(std::max(n, d_cleaned.size()));
                std::copy_n(in, done, d_cleaned.begin());
            }
            count = subtract(in + done, n - done, &d_cleaned[done]);
        }
        done += count;
        d_time += count;
        if (d_filled == tone_tracker::block_len)
            learn();
        if (d_finder.has_snapshot())
            search();
    }
    return is_copied ? d_cleaned.data() : in;
}

//! Goes as far as the end of the block or of a snapshot, and returns how far that is.
size_t tone_canceller::subtract(const gr_complex* in, size_t n, gr_complex* out)
{
    if (d_filled == 0) {
        d_expected.fill(0);
        for (tone_tracker& tracker : d_trackers)
            tracker.predict(d_time, d_expected);
    }
    n = std::min<size_t>(n, tone_tracker::block_len - d_filled);
    for (size_t i = 0; i < n; i++)
        out[i] = in[i] - d_expected[d_filled + i];
    n = d_finder.push(d_time, out, n);
    std::copy_n(out, n, &d_residual[d_filled]);
    d_filled += n;
    return n;
}

void tone_canceller::learn()
{
    d_filled = 0;
    gr_complex energy;
    volk_32fc_x2_conjugate_dot_prod_32fc(&energy, d_residual.data(), d_residual.data(),
                                         d_residual.size());
    if (!std::isfinite(energy.real()))
        return;
    for (tone_tracker& tracker : d_trackers)
        tracker.update(d_residual, energy.real() / d_residual.size());

    const auto gone =
        std::remove_if(d_trackers.begin(), d_trackers.end(), std::mem_fn(&tone_tracker::is_gone));
    if (gone != d_trackers.end()) {
        d_trackers.erase(gone, d_trackers.end());
        d_finder.hurry(); // It may only have moved.
    }
}

void tone_canceller::search()
{
    d_filled = 0;
    // Beside another tone even a weak DC offset is followed, or it would bias that one's tracker.
    const auto found = d_finder.find(d_trackers.empty());
    if (!found) {
        if (d_trackers.size() == 1 && std::abs(d_trackers[0].frequency()) < still &&
            d_finder.is_weak_offset(d_trackers[0].power()))
            d_trackers.clear();
        return;
    }
    for (tone_tracker& tracker : d_trackers) {
        // So close to a strong tone, or so far below it, this is what its tracker has left over.
        if (is_same_tone(tracker.frequency(), found->frequency))
            return tracker.loosen();
        if (std::norm(found->amplitude) < 1e-5 * tracker.power())
            return;
    }
    if (d_trackers.size() < most_tones) {
        d_trackers.emplace_back(*found);
        d_finder.hurry();
    }
}

std::vector<std::pair<double, double>> tone_canceller::tones() const
{
    std::vector<std::pair<double, double>> tones;
    for (const tone_tracker& tracker : d_trackers)
        tones.emplace_back(std::remainder(tracker.frequency() / (2 * M_PI), 1),
                           10 * std::log10(tracker.power()));
    return tones;
}

} // namespace gr::pnc
