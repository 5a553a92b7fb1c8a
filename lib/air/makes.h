// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/analogue.h"

#include <optional>

namespace gr::pnc
{

//! What a virtual radio pretends to be.
enum class radio_make { ideal, b200, n210, lime, bladerf2, pluto };

struct make_traits {
    const char* name;
    std::optional<analogue_figures> analogue; //!< docs/virtual-radios.md says where they are from
    double leakage_db; //!< how loud it hears itself, relative to another node
};

//! Indexed by radio_make.
inline const std::array<make_traits, 6> makes{{
    {"ideal", std::nullopt, -10},
    {"b200", {{0.46, -40, 12, 1.0, 5, 0.6, 0.05}}, -10},
    {"n210", {{0.45, -35, 14, 1.0, 3, 0.8, 0.05}}, -10},
    {"lime", {{0.45, -35, 12, 0.8, 5, 1.0, 0.1}}, -10},
    {"bladerf2", {{0.46, -40, 12, 0.9, 5, 0.6, 0.1}}, -10},
    {"pluto", {{0.46, -40, 12, 0.9, 0, 0.7, 0.3}}, -15},
}};

} // namespace gr::pnc
