// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/pnc/api.h>

#include <cstdint>
#include <map>
#include <mutex>
#include <string>

namespace gr::pnc
{

//! The part of a block that counts bad input by kind, and warns of the first of each kind.
class PNC_API fault_counter
{
public:
    virtual ~fault_counter() = default;

    //! The count of each kind of fault that has occurred.
    std::map<std::string, uint64_t> faults() const;

protected:
    void count_fault(gr::logger& log, const std::string& kind, uint64_t count,
                     const std::string& warning);

private:
    mutable std::mutex d_faults_mutex;
    std::map<std::string, uint64_t> d_faults;
};

} // namespace gr::pnc
