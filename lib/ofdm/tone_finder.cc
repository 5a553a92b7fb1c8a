// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tone_finder.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::pnc
{
namespace
{

// Long enough to show a tone 20 dB below a burst, even without any silence.
constexpr int snapshot_len = 8192, spectrum_len = 2 * snapshot_len;
constexpr int weighed_len = tone_tracker::block_len;
// The pause spreads the cost of the FFT. Near its end a gap cuts it short, as silence follows gaps.
constexpr int64_t snapshot_pause = 140'000, pause_slack = 60'000;
// White noise peaks at about 10, and echoes raise parts of a burst's spectrum by up to four times.
constexpr double least_tone_snr = 45;

} // namespace

tone_finder::tone_finder()
    : d_snapshot(snapshot_len), d_weights(snapshot_len / weighed_len), d_fft(spectrum_len)
{
}

void tone_finder::resume(int64_t time)
{
    if (d_start && time < *d_start)
        d_start.reset();
    if (d_pause < pause_slack)
        hurry();
}

size_t tone_finder::push(int64_t first, const gr_complex* in, size_t n)
{
    if (!d_start && d_pause > 0) {
        const int64_t skipped = std::min<int64_t>(n, d_pause);
        d_pause -= skipped;
        return skipped;
    }
    if (!d_start) {
        d_start = first;
        std::fill(d_snapshot.begin(), d_snapshot.end(), 0);
    }
    const int64_t offset = std::min<int64_t>(first - *d_start, snapshot_len);
    const int64_t taken = std::min<int64_t>(n, snapshot_len - offset);
    std::copy_n(in, taken, d_snapshot.begin() + offset);
    d_is_complete = offset + taken == snapshot_len;
    return taken;
}

std::optional<tone_estimate> tone_finder::find(bool ignore_weak_offset)
{
    std::optional<tone_estimate> found;
    weigh_blocks();
    if (d_total_weight > 0) {
        if (ignore_weak_offset)
            remove_weak_offset();
        const tone_estimate peak = estimate_at(peak_frequency());
        if (std::norm(peak.amplitude) > least_tone_snr * peak.amplitude_variance)
            found = peak;
    }
    d_start.reset();
    d_is_complete = false;
    d_pause = snapshot_pause;
    return found;
}

// The loudest block is about twice a burst's mean, so this is about 21 dB below the burst.
bool tone_finder::is_weak_offset(double power) const { return power < 4e-3 * d_loudest; }

void tone_finder::weigh_blocks()
{
    d_total_weight = 0;
    d_loudest *= 0.9;
    for (size_t k = 0; k < d_weights.size(); k++) {
        gr_complex* block = &d_snapshot[k * weighed_len];
        gr_complex energy;
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, block, block, weighed_len);
        // A block that reaches into a gap would seem quieter than it is.
        const bool is_whole = block[0] != 0.f && block[weighed_len - 1] != 0.f;
        const bool counts = is_whole && std::isnormal(energy.real());
        const double block_power = energy.real() / weighed_len;
        d_weights[k] = counts ? 1 / block_power : 0;
        d_total_weight += d_weights[k] * weighed_len;
        if (counts)
            d_loudest = std::max(d_loudest, block_power);
        else
            std::fill_n(block, weighed_len, 0);
    }
}

void tone_finder::remove_weak_offset()
{
    const tone_estimate mean = estimate_at(0);
    const tone_estimate last = d_last_mean.value_or(mean);
    d_last_mean = mean;
    // A mean that moves between snapshots is a tone close to DC.
    const double noise = mean.amplitude_variance + last.amplitude_variance;
    const gr_complex offset(mean.amplitude);
    const bool is_steady =
        std::norm(mean.amplitude - last.amplitude) < 12 * noise + 0.02 * std::norm(offset);
    if (is_steady && is_weak_offset(std::norm(offset)))
        for (gr_complex& sample : d_snapshot)
            sample -= offset;
}

double tone_finder::peak_frequency()
{
    gr_complex* weighted = d_fft.get_inbuf();
    for (size_t k = 0; k < d_weights.size(); k++) {
        const float share = d_weights[k] / d_total_weight;
        for (size_t i = k * weighed_len; i < (k + 1) * weighed_len; i++)
            weighted[i] = share * d_snapshot[i];
    }
    std::fill_n(weighted + snapshot_len, spectrum_len - snapshot_len, 0);
    d_fft.execute();

    const gr_complex* spectrum = d_fft.get_outbuf();
    uint32_t peak = 0;
    volk_32fc_index_max_32u(&peak, d_fft.get_outbuf(), spectrum_len);
    const double below = std::abs(spectrum[(peak + spectrum_len - 1) % spectrum_len]);
    const double above = std::abs(spectrum[(peak + 1) % spectrum_len]);
    const double bend = 2 * std::abs(spectrum[peak]) - below - above;
    const double bin = peak + (bend > 0 ? (above - below) / (2 * bend) : 0);
    return std::remainder(2 * M_PI * bin / spectrum_len, 2 * M_PI);
}

tone_estimate tone_finder::estimate_at(double frequency) const
{
    // Amplitude and frequency err independently at the centre of the weights.
    double centre = 0, mean_square = 0;
    gr_complexd amplitude = 0;
    tone_tracker::block carrier;
    for (int i = 0; i < weighed_len; i++)
        carrier[i] = std::polar(1.0, frequency * i);
    const gr_complexd block_turn = std::polar(1.0, -frequency * weighed_len);
    gr_complexd phasor = 1;
    for (size_t k = 0; k < d_weights.size(); k++, phasor *= block_turn) {
        gr_complex sum;
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, &d_snapshot[k * weighed_len], carrier.data(),
                                             weighed_len);
        const double share = d_weights[k] / d_total_weight, time = (k + 0.5) * weighed_len;
        amplitude += share * phasor * gr_complexd(sum);
        centre += share * weighed_len * time;
        mean_square += share * weighed_len * time * time;
    }
    const double extent = mean_square - centre * centre + weighed_len * weighed_len / 12.0;
    const double variance = 1 / d_total_weight;
    return {*d_start + centre, frequency, amplitude * std::polar(1.0, frequency * centre), variance,
            variance / (std::norm(amplitude) * extent)};
}

} // namespace gr::pnc
