// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"
#include <gnuradio/block.h>

namespace gr::pnc
{

/*!
 * The sending half of a node: bursts with packet_len and tx_time tags, for a UHD sink.
 *
 * A message on the port "wake" makes it look at its queue, and it ends when that port's sender
 * does.
 */
class PNC_API timed_source : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<timed_source>;
    static sptr make();

    //! False if the radio has stopped taking bursts and the queue is full.
    virtual bool send(samples burst, pmt::pmt_t time) = 0;
};

} // namespace gr::pnc
