// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/api.h>

#include <string>
#include <vector>

namespace gr::pnc
{

//! The SIMD targets that this build and this machine share, best first.
PNC_API std::vector<std::string> simd_targets();

//! Makes every kernel use one target, for tests. An empty name restores the best.
PNC_API void force_simd_target(const std::string& name);

} // namespace gr::pnc
