// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/random.h"
#include "ofdm/layout.h"
#include "ofdm/resampler.h"

namespace gr::pnc
{

//! The flaws of one make of radio, the same in both directions.
struct analogue_figures {
    double cutoff;          //!< of its filters, at -6 dB, as a fraction of the sample rate
    double image_db;        //!< the mirror image that I/Q imbalance makes
    int bits;               //!< of its converters
    double saturation;      //!< the amplifier's largest amplitude, with full scale at 1
    double settling_us;     //!< the amplifier's time constant at the start of a burst
    double phase_noise_deg; //!< rms
    double drift_ppm;       //!< how far the carrier wanders, once in 20 s
};

//! One direction of a radio, between its converter and its antenna. Times are in samples.
class PNC_API analogue_path
{
public:
    //! Both directions delay by this many samples, and need twice as many around a stretch.
    static constexpr int delay = resampling::reach - 1;

    struct tuning {
        double frequency; //!< Hz
        double bandwidth; //!< Hz; zero leaves the analogue filter wide open
    };

    //! Both directions of a radio drift together if they share `seed`.
    analogue_path(const analogue_figures& figures, double rate, uint64_t seed, uint64_t purpose);

    //! Sends the next piece of a burst, of which `done` samples went before. It starts at `time`.
    samples transmit(const gr_complex* in, size_t n, size_t done, double time, tuning tuned);

    //! Takes n + 2 * delay + 2 samples at the antenna, from `time` on, and gives n.
    void receive(samples& in, double time, tuning tuned, gr_complex* out, size_t n);

    void quantise(gr_complex* signal, size_t n) const;

private:
    void mix(samples& signal, double time, double frequency, int sign);
    void tune_filter(double bandwidth);

    const analogue_figures d_figures;
    const double d_rate, d_drift_phase;
    random_stream d_random;
    const gr_complex d_image;
    double d_cutoff = 0, d_jitter = 0;
    std::array<float, 2 * resampling::reach> d_taps{};
    samples d_history;
};

} // namespace gr::pnc
