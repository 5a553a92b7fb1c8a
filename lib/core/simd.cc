// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simd.h"
#include "core/checks.h"

#include <hwy/targets.h>

namespace gr::pnc
{
namespace
{

const std::vector<int64_t>& usable_targets()
{
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (int64_t target : usable_targets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

void force_simd_target(const std::string& name)
{
    int64_t forced = 0;
    for (int64_t target : usable_targets())
        if (name == hwy::TargetName(target))
            forced = target;
    require(forced || name.empty(), "this machine has no SIMD target '", name, "'");
    hwy::SetSupportedTargetsForTest(forced);
}

} // namespace gr::pnc
