// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pnc/channel_model.h>
#include <gnuradio/pnc/fault_counter.h>
#include <gnuradio/pnc/waveform.h>

namespace gr::pnc
{

/*!
 * \brief Passes bursts with packet_len tags through a channel_model, to one receiver.
 *
 * Towards the "relay" it takes one burst from each of two inputs, A's and B's. Towards "a" or "b"
 * it has one input. Channels that share a seed draw the same echoes for their n-th bursts.
 */
class PNC_API burst_channel_cc : virtual public gr::block, public fault_counter
{
public:
    using sptr = std::shared_ptr<burst_channel_cc>;
    static sptr make(const waveform& settings, const channel_model& model,
                     const std::string& receiver, uint64_t seed);

    virtual void set_model(const channel_model& model) = 0;
};

} // namespace gr::pnc
