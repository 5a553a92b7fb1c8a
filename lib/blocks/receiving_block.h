// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/burst_reader.h"

namespace gr::pnc
{

//! A block around a burst_reader, whose drops become the block's faults.
template <typename Block>
class receiving_block : public Block
{
public:
    bool stop() override
    {
        reader().restart(reader().position()); // The stream may have ended within a burst.
        count_drops();
        return true;
    }

protected:
    virtual burst_reader& reader() = 0;

    void count_drops()
    {
        for (const auto& [reason, count] : reader().take_drops())
            this->count_fault(*this->d_logger, drop_name(reason), count, drop_meaning(reason));
    }
};

} // namespace gr::pnc
