// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/fading.h>
#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::pnc
{

/*!
 * \brief Block fading and noise at symbol rate. A pnc_csi tag marks the start of each block.
 *
 * The links of one seed are independent, so all the channels of a flowgraph may share it. A setter
 * starts a new block at once.
 */
class PNC_API fading_channel : virtual public gr::sync_block
{
public:
    virtual void set_fading(const fading& model) = 0;
    virtual void set_snr_db(double snr_db) = 0;
    virtual void set_block_length(int block_length) = 0;
    //! The tags give h + CN(0, 10^(csi_error_db / 10)) for each gain h, or h itself without a
    //! value.
    virtual void set_csi_error_db(std::optional<double> csi_error_db) = 0;
    //! Two numbers, which scale the links of A and those of B.
    virtual void set_link_gains_db(const std::vector<double>& link_gains_db) = 0;

    //! Short for set_fading(fading::fixed(fade_state)).
    void set_fade_state(gr_complex fade_state) { set_fading(fading::fixed(fade_state)); }
};

//! The MA phase: h_a times input 0, plus h_b times input 1, plus noise.
class PNC_API ma_channel_cc : public fading_channel
{
public:
    using sptr = std::shared_ptr<ma_channel_cc>;
    static sptr make(const fading& model, double snr_db, int block_length, uint64_t seed);
};

//! The BC phase, from the relay to node "a" or "b": h times the input, plus noise.
class PNC_API bc_channel_cc : public fading_channel
{
public:
    using sptr = std::shared_ptr<bc_channel_cc>;
    static sptr make(const fading& model, const std::string& node, double snr_db, int block_length,
                     uint64_t seed);
};

} // namespace gr::pnc
