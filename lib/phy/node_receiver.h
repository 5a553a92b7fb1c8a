// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/pair_metrics.h"
#include "core/relayed_metrics.h"
#include "phy/burst_reader.h"
#include "phy/transmitter.h"

namespace gr::pnc
{

//! What an end node made of a broadcast.
struct bc_reception {
    link_report report;
    bc_header::body kind = bc_header::body::none;
    std::optional<bytes> control;
    std::optional<bytes> payload; //!< the partner's, if it sent one and every check holds
};

class PNC_API node_receiver : public burst_reader
{
public:
    node_receiver(layout::sptr shape, side node);

    //! Keeps a frame that this node sent, until another takes its serial number 256 frames on.
    void remember(const sent_frame& frame) { d_sent[frame.info.id >> 16 & 255] = frame; }

    //! The bursts that have ended since the last call.
    std::vector<bc_reception> take() { return std::exchange(d_received, {}); }

private:
    drop accept(role who, const bytes& header, int& symbols) const override;
    void finish(const grid& heard, const std::vector<sender>& senders,
                const std::vector<bytes>& headers) override;
    drop read_payload(const grid& heard, const link_estimate& link, const bc_header& header,
                      bc_reception& out);
    void load_row(const grid& heard, const link_estimate& link, int symbol);
    std::vector<float> decoded_llrs(const grid& heard, const link_estimate& link, symbol_span span);
    std::optional<std::vector<float>> denoised_llrs(const grid& heard, const link_estimate& link,
                                                    const bc_header& header, const bytes& own);

    const side d_node, d_partner;
    std::array<sent_frame, 256> d_sent;
    pair_metrics d_metrics;
    relayed_metrics d_relayed;
    std::vector<bc_reception> d_received;
};

} // namespace gr::pnc
