// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/analogue.h"
#include "channel/front_end.h"

namespace gr::pnc
{

namespace
{

constexpr double drift_period_s = 20;
constexpr double loop_bandwidth_hz = 10e3; // of the synthesizer, within which its phase wanders
constexpr size_t phase_step = 16;          // samples that share one value of the phase noise

} // namespace

analogue_path::analogue_path(const analogue_figures& figures, double rate, uint64_t seed,
                             uint64_t purpose)
    : d_figures(figures), d_rate(rate), d_drift_phase(random_stream(seed, 0).within(M_PI)),
      d_random(seed, purpose), d_image(amplitude_of(figures.image_db) * d_random.phasor())
{
}

void analogue_path::tune_filter(double bandwidth)
{
    const double cutoff = std::min(d_figures.cutoff, bandwidth ? 0.55 * bandwidth / d_rate : 1);
    if (std::exchange(d_cutoff, cutoff) == cutoff)
        return;
    for (int k = -delay; k <= delay; k++) {
        const double hann = 0.5 + 0.5 * std::cos(M_PI * k / (delay + 1));
        d_taps[k + delay] = hann * (k ? std::sin(2 * M_PI * cutoff * k) / (M_PI * k) : 2 * cutoff);
    }
}

void analogue_path::quantise(gr_complex* signal, size_t n) const
{
    const float steps = 1 << (d_figures.bits - 1);
    float* parts = reinterpret_cast<float*>(signal);
    for (size_t i = 0; i < 2 * n; i++) {
        const float inside = std::max(-1.0f, std::min(1.0f, parts[i]));
        parts[i] = (int((inside + 1) * steps + 0.5f) - steps) / steps;
    }
}

void analogue_path::mix(samples& signal, double time, double frequency, int sign)
{
    const double sway = 2 * M_PI / (drift_period_s * d_rate), angle = sway * time + d_drift_phase;
    const double reach = sign * 2 * M_PI * d_figures.drift_ppm * 1e-6 * frequency / d_rate;
    const double turn = reach * std::cos(angle + sway * signal.size() / 2);
    const double first = std::fmod(reach / sway * std::sin(angle), 2 * M_PI);
    const double memory = std::exp(-2 * M_PI * loop_bandwidth_hz * phase_step / d_rate);
    const double push = d_figures.phase_noise_deg * M_PI / 180 * std::sqrt(2 - 2 * memory * memory);
    gr_complex ramp[phase_step];
    for (size_t i = 0; i < phase_step; i++)
        ramp[i] = std::polar(1.0, turn * i);
    for (size_t start = 0; start < signal.size(); start += phase_step) {
        d_jitter = memory * d_jitter + push * d_random.normal().real();
        const gr_complex phase = std::polar(1.0f, float(first + turn * start + d_jitter));
        for (size_t i = 0; i < std::min(phase_step, signal.size() - start); i++)
            signal[start + i] *= phase * ramp[i];
    }
}

samples analogue_path::transmit(const gr_complex* in, size_t n, size_t done, double time,
                                tuning tuned)
{
    tune_filter(tuned.bandwidth);
    if (!done)
        d_history.assign(2 * delay, 0);
    samples padded = d_history, out(n);
    padded.insert(padded.end(), in, in + n);
    quantise(padded.data(), padded.size());
    d_history.assign(padded.end() - 2 * delay, padded.end());
    padded.resize(padded.size() + 2);
    filter(padded.data(), d_taps, out.data(), n);

    // Rapp's model of an amplifier, with a smoothness of 2.
    const float most = d_figures.saturation * d_figures.saturation;
    for (gr_complex& x : out) {
        x += d_image * std::conj(x);
        const float load = power(x) / most;
        x /= std::sqrt(std::sqrt(1 + load * load));
    }
    const double settling = d_figures.settling_us * 1e-6 * d_rate;
    for (size_t i = 0; i < n && done + i < 10 * settling; i++)
        out[i] *= float(1 - std::exp(-double(done + i) / settling));
    mix(out, time, tuned.frequency, 1);
    return out;
}

void analogue_path::receive(samples& in, double time, tuning tuned, gr_complex* out, size_t n)
{
    tune_filter(tuned.bandwidth);
    mix(in, time, tuned.frequency, -1);
    for (gr_complex& x : in)
        x += d_image * std::conj(x);
    filter(in.data(), d_taps, out, n);
}

} // namespace gr::pnc
