// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pnc/fault_counter.h>

namespace gr::pnc
{

std::map<std::string, uint64_t> fault_counter::faults() const
{
    std::lock_guard lock(d_faults_mutex);
    return d_faults;
}

void fault_counter::count_fault(gr::logger& log, const std::string& kind, uint64_t count,
                                const std::string& warning)
{
    std::lock_guard lock(d_faults_mutex);
    if (d_faults[kind] == 0)
        log.warn("{:s}. Further cases are only counted, as faults()['{:s}'].", warning, kind);
    d_faults[kind] += count;
}

} // namespace gr::pnc
