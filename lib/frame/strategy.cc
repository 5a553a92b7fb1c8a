// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/strategy.h"
#include "core/checks.h"
#include "core/names.h"
#include "frame/strategies/decode.h"
#include "frame/strategies/denoise.h"

namespace gr::pnc
{

namespace
{

const decode_strategy decode;
const denoise_strategy denoise;

} // namespace

const std::vector<const strategy*>& strategies()
{
    static const std::vector<const strategy*> all{&decode, &denoise};
    return all;
}

const std::vector<relay_policy>& relay_policies()
{
    static const std::vector<relay_policy> all{
        {"auto", {&decode, &denoise}},
        {"denoise", {&denoise}},
        {"decode", {&decode}},
    };
    return all;
}

int number_of(const strategy* kind)
{
    const auto& all = strategies();
    return kind ? std::find(all.begin(), all.end(), kind) - all.begin() + 1 : 0;
}

relay_mode parse_relay_mode(const std::string& mode)
{
    const auto& all = relay_policies();
    std::string names;
    for (size_t i = 0; i < all.size(); i++) {
        if (all[i].name == lower_case(mode))
            return relay_mode(i);
        names += text(i == 0 ? "'" : i + 1 < all.size() ? ", '" : " or '", all[i].name, "'");
    }
    throw std::invalid_argument(text("the relay mode must be ", names, ", not '", mode, "'"));
}

bool relayed::merge(const relayed& other)
{
    const int mine = frames[1].length > 0, theirs = 1 - mine;
    if (message.empty() || other.kind != kind || frames[theirs].length ||
        other.frames[mine].length || frames[mine].rate != other.frames[theirs].rate)
        return false;
    frames[theirs] = other.frames[theirs];
    xor_into(message, other.message);
    return true;
}

} // namespace gr::pnc
