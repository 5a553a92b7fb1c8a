// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/pair_metrics.h"
#include "phy/burst_reader.h"
#include "phy/transmitter.h"

namespace gr::pnc
{

//! What the relay made of an MA burst.
struct ma_reception {
    //! For each node whose header arrived.
    std::array<std::optional<link_report>, 2> reports;
    std::array<bytes, 2> control;
    gr_complex fade_state = 0; //!< h_b / h_a next to DC at the payload's start, if both sent
    std::map<int, int> maps;   //!< for each map that was used, on how many cells
    relayed content;
};

class PNC_API relay_receiver : public burst_reader
{
public:
    relay_receiver(layout::sptr shape, relay_mode mode);

    void set_mode(relay_mode mode) { d_mode = mode; }

    //! The bursts that have ended since the last call.
    std::vector<ma_reception> take() { return std::exchange(d_received, {}); }

private:
    //! A node's part in a payload: it is there before the symbol `end`.
    struct part {
        const link_estimate* link;
        int end;
    };

    drop accept(role who, const bytes& header, int& symbols) const override;
    void finish(const grid& heard, const std::vector<sender>& senders,
                const std::vector<bytes>& headers) override;
    void detect(const grid& heard, const std::array<part, 2>& parts, symbol_span payload,
                float noise_var, bool soft);
    bool decode(relayed& content);
    void denoise(ma_reception& out, const std::array<part, 2>& parts, symbol_span payload,
                 float noise_var);

    relay_mode d_mode;
    pair_metrics d_metrics;
    std::vector<float> d_llrs;
    std::vector<std::array<uint8_t, 2>> d_pairs; // the nearest symbols on each cell of the payload
    std::vector<ma_reception> d_received;
};

} // namespace gr::pnc
