// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/format.h"
#include "ofdm/link_estimate.h"

#include <optional>

namespace gr::pnc
{

/*!
 * The fade state and the relay's reliability on every carrier of every symbol, as the integers
 * that a broadcast carries. The relay takes its own maps from them too, so all three nodes agree.
 */
class map_signal
{
public:
    //! Room for this many bytes always suffices for a coarse description.
    static constexpr int smallest_budget = 24;

    //! Describes two links over `payload`, as closely as needed or as `budget` bytes allow.
    static bytes describe(const frame_format& shape, const link_estimate& a, const link_estimate& b,
                          float noise_var, symbol_span payload, int budget);

    //! Takes any bytes. `symbols` is the length of the payload.
    static std::optional<map_signal> parse(const frame_format& shape, const bytes& data,
                                           int symbols);

    //! The grid cell of each data carrier in a symbol of the payload.
    void cells(int symbol, int* out) const;

    //! For each data carrier, the square root of the SNR at the relay: a link's, or the weaker.
    std::vector<float> amplitudes(std::optional<side> link, double grid_radius) const;

private:
    // For each data carrier. Phases are in 1/2^32 of a turn.
    std::vector<int> d_gains, d_weaker_db;
    std::vector<uint32_t> d_phases, d_turns;
    std::vector<uint32_t> d_wander; // for each symbol
};

} // namespace gr::pnc
