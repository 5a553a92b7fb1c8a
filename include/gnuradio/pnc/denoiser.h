// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>

namespace gr::pnc
{

struct superposed_set;

//! The relay's work without a scheduler: ML pair detection, then the map for the channel.
class PNC_API denoiser
{
public:
    //! Starts with the channel h_a = h_b = 1.
    explicit denoiser(codebook::sptr book);
    ~denoiser();

    //! Sets the channel, which must be finite, and returns the map chosen for it.
    int set_channel(gr_complex h_a, gr_complex h_b);

    /*!
     * \brief Writes the broadcast point for each superposed sample.
     *
     * NaN and infinite samples give zero. Returns how many there were.
     */
    size_t process(const gr_complex* in, size_t n, gr_complex* out);

    //! The broadcast point for one finite sample in double precision.
    gr_complex decide(gr_complexd sample) const;

private:
    codebook::sptr d_book;
    std::unique_ptr<superposed_set> d_set;
    std::vector<uint8_t> d_pair_a, d_pair_b; // the pair behind each search result
    std::vector<gr_complex> d_broadcast;     // and its broadcast point under d_map
    int d_map = -1;
};

} // namespace gr::pnc
