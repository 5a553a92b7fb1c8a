// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/tone_finder.h"

namespace gr::pnc
{

/*!
 * Takes steady tones, such as spurs and carriers, out of a stream that may have gaps.
 *
 * It subtracts a prediction, so it adds no delay. The result does not depend on how the stream is
 * cut.
 */
class PNC_API tone_canceller
{
public:
    /*!
     * Returns the `n` samples from time `first` on, without their tones. That is `in` itself while
     * there are none, and otherwise a buffer that lasts until the next call.
     */
    const gr_complex* clean(int64_t first, const gr_complex* in, size_t n);

    //! Each one's frequency in cycles a sample, and its power in dB relative to full scale.
    std::vector<std::pair<double, double>> tones() const;

private:
    size_t subtract(const gr_complex* in, size_t n, gr_complex* out);
    void learn();
    void search();

    tone_finder d_finder;
    std::vector<tone_tracker> d_trackers;
    int64_t d_time = 0; //!< of the next sample
    int d_filled = 0;   //!< samples of the current block
    tone_tracker::block d_expected, d_residual;
    std::vector<gr_complex> d_cleaned;
};

} // namespace gr::pnc
