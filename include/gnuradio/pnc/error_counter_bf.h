// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/codebook.h>
#include <gnuradio/sync_block.h>

namespace gr::pnc
{

/*!
 * \brief Counts where two streams of symbols differ.
 *
 * The optional output is the error rate over the last \p window symbols. Given a codebook, it
 * also counts the errors in that set's bit labels, and the output is the bit error rate. Input 0 is
 * what was decoded, and input 1 what was sent.
 */
class PNC_API error_counter_bf : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<error_counter_bf>;
    static sptr make(int window);
    static sptr make(int window, codebook::sptr book);

    virtual uint64_t symbols() const = 0;
    virtual uint64_t errors() const = 0;
    //! errors() / symbols(), or zero before the first symbol.
    virtual double rate() const = 0;
    virtual void reset() = 0;
    //! The output starts afresh, and the totals go on.
    virtual void set_window(int window) = 0;

    //! These three throw std::invalid_argument if there is no codebook.
    virtual uint64_t bits() const = 0;
    virtual uint64_t bit_errors() const = 0;
    virtual double bit_error_rate() const = 0;
};

} // namespace gr::pnc
