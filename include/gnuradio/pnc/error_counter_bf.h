// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/api.h>
#include <gnuradio/sync_block.h>

namespace gr::pnc
{

/*!
 * \brief Counts where two streams of symbols differ.
 *
 * The optional output is the error rate over the last \p window symbols.
 */
class PNC_API error_counter_bf : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<error_counter_bf>;
    static sptr make(int window);

    virtual uint64_t symbols() const = 0;
    virtual uint64_t errors() const = 0;
    //! errors() / symbols(), or zero before the first symbol.
    virtual double rate() const = 0;
    virtual void reset() = 0;
    //! The output starts afresh, and the totals go on.
    virtual void set_window(int window) = 0;
};

} // namespace gr::pnc
