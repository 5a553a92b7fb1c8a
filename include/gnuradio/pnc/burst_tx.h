// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pnc/fault_counter.h>
#include <gnuradio/pnc/waveform.h>

namespace gr::pnc
{

/*!
 * \brief An end node's PDUs to MA bursts of unit mean power.
 *
 * Each PDU on the port "in" becomes a burst with a packet_len tag, and an empty one becomes
 * silence. The port "sent" tells the node's burst_rx what went out. At most 1,024 PDUs wait.
 */
class PNC_API burst_tx : virtual public gr::block, public fault_counter
{
public:
    using sptr = std::shared_ptr<burst_tx>;

    //! Bursts shorter than \p min_length samples are padded with zeros.
    static sptr make(const waveform& settings, const std::string& node,
                     const std::string& code_rate, int min_length);
    static sptr make(const waveform& settings, const std::string& node, const coding& how,
                     int min_length);

    virtual void set_code_rate(const std::string& code_rate) = 0;
    virtual void set_min_length(int min_length) = 0;

    //! The code, its rate and the modulation together, from the next PDU on.
    virtual void set_coding(const coding& how) = 0;
};

} // namespace gr::pnc
