// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pnc/api.h>

#include <optional>

namespace gr::pnc
{

/*!
 * Stands before a radio's sink, and passes or drops each burst whole. It starts shut.
 *
 * A doubt says that the transmit gain may have changed, and each start of the flowgraph is one.
 * Until it is settled, an open gate keeps its bursts waiting. Any thread may call any function.
 */
class PNC_API burst_gate : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_gate>;
    static sptr make(double rate);

    virtual void doubt() = 0;
    virtual bool in_doubt() const = 0;
    //! How many there have been. Read it before the gain, and give it to settle().
    virtual long doubts() const = 0;
    //! Ends that many doubts, so that one that came up meanwhile still stands.
    virtual void settle(long doubts, bool open) = 0;
    //! Gives the radio's time at which the last burst that passed in this run ends, or 0 if
    //! untimed.
    virtual std::optional<double> shut() = 0;
};

} // namespace gr::pnc
