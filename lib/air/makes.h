// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/analogue.h"

#include <optional>

namespace gr::pnc
{

//! What a virtual radio pretends to be.
enum class radio_make {
    ideal,
    b200,
    n210,
    lime,
    bladerf2,
    pluto,
    n310,
    x410,
    lime_mini,
    pluto_old
};

inline bool is_pluto(radio_make make)
{
    return make == radio_make::pluto || make == radio_make::pluto_old;
}

//! How a driver of any make may go wrong about its transmit gain.
enum class gain_fault {
    none,
    stuck,      //!< It is loud, whatever is set.
    reset,      //!< It turns loud at each retune and each start of the transmit stream.
    cached,     //!< The same, but it reads back what was last set.
    nan,        //!< It is stuck, and reads back NaN.
    unreadable, //!< It is stuck, and reading fails.
    range,      //!< Its reported range begins at full power.
};

struct make_traits {
    const char* name;
    std::optional<analogue_figures> analogue; //!< docs/virtual-radios.md says where they are from
    double leakage_db; //!< how loud it hears itself, relative to another node
};

//! Indexed by radio_make.
inline const std::array<make_traits, 10> makes{{
    {"ideal", std::nullopt, -10},
    {"b200", {{0.46, -40, 12, 1.0, 5, 0.6, 0.05}}, -10},
    {"n210", {{0.45, -35, 14, 1.0, 3, 0.8, 0.05}}, -10},
    {"lime", {{0.45, -35, 12, 0.8, 5, 1.0, 0.1}}, -10},
    {"bladerf2", {{0.46, -40, 12, 0.9, 5, 0.6, 0.1}}, -10},
    {"pluto", {{0.46, -40, 12, 0.9, 0, 0.7, 0.3}}, -15},
    {"n310", {{0.46, -40, 14, 1.0, 5, 0.6, 0.05}}, -10},
    {"x410", {{0.46, -40, 12, 1.0, 5, 0.6, 0.05}}, -10},
    {"lime_mini", {{0.45, -35, 12, 0.8, 5, 1.0, 0.1}}, -10},
    {"pluto_old", {{0.46, -40, 12, 0.9, 0, 0.7, 0.3}}, -15},
}};

} // namespace gr::pnc
