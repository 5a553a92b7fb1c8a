// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/payload.h"

namespace gr::pnc
{

//! What the relay broadcasts about one or two frames.
struct PNC_API relayed {
    const strategy* kind = nullptr; //!< null if it has nothing to send of them
    frame_pair frames;
    int version = waveform::version;
    int detail = 0;                //!< for the header
    bytes signal;                  //!< what end nodes need to know of the uplink
    std::array<bytes, 2> messages; //!< if the relay decoded, their XOR is what it sends
    samples points;                //!< if not, the cells to send
    std::map<int, int> maps;       //!< for each map that was used, on how many cells

    bool decoded() const { return !messages[0].empty() || !messages[1].empty(); }
    bc_header header(int control_size) const;

    //! Mixes in a decoded frame of the other node. False, and no change, if that is impossible.
    bool merge(const relayed& other);

    //! One node's frame alone, if the relay decoded it by itself. Otherwise nothing.
    relayed part(side node) const;

    //! Gives decoded frames another coding. False, and no change, if they cannot have it.
    bool set_coding(coding how);
};

/*!
 * One way to carry two frames through the relay, with both of its halves. It has no state.
 *
 * To add one, write its file in strategies/, and enter it in strategy.cc.
 */
class strategy
{
public:
    virtual ~strategy() = default;

    //! What statistics call its broadcasts.
    virtual const char* name() const = 0;

    //! At the relay: fills in what to broadcast, or returns false and leaves it as it is.
    virtual bool relay(payload_tools& tools, uplink& in, relayed& out) const = 0;

    //! At the relay: writes that to the payload's cells.
    virtual void put(payload_tools& tools, const relayed& content, symbol_span span,
                     grid& cells) const = 0;

    //! The symbols of its payload, and the most bytes of its signal.
    virtual int symbols(const frame_format& shape, const bc_header& header) const = 0;
    virtual int longest_signal(const frame_format&, const bc_header&) const { return 0; }

    //! Whether the relay's own pilots go on through its payload.
    virtual bool has_pilots() const { return true; }
    virtual int first_version() const { return waveform::version; }

    //! At an end node: whether a header's fields agree with each other.
    virtual bool could_send(const bc_header& header) const = 0;

    //! At an end node: the partner's message, not yet checked. Empty if the signal is unreadable.
    virtual std::optional<bytes> recover(payload_tools& tools, const downlink& in) const = 0;
};

//! A relay mode: the strategies that the relay tries, until one succeeds.
struct relay_policy {
    std::string name;
    std::vector<const strategy*> tries;
};

//! In the order of their numbers on the air, which start at 1.
PNC_API const std::vector<const strategy*>& strategies();

//! Indexed by relay_mode.
PNC_API const std::vector<relay_policy>& relay_policies();

//! Zero for none.
PNC_API int number_of(const strategy* kind);

inline const char* body_name(const strategy* kind) { return kind ? kind->name() : "none"; }

} // namespace gr::pnc
