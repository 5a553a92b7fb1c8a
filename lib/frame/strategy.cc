// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/strategy.h"
#include "core/checks.h"
#include "core/names.h"
#include "frame/strategies/amplify.h"
#include "frame/strategies/decode.h"
#include "frame/strategies/denoise.h"
#include "frame/strategies/separate.h"

namespace gr::pnc
{

namespace
{

const decode_strategy decode;
const denoise_strategy denoise;
const separate_strategy separate;
const amplify_strategy amplify;

} // namespace

const std::vector<const strategy*>& strategies()
{
    static const std::vector<const strategy*> all{&decode, &denoise, &separate, &amplify};
    return all;
}

const std::vector<relay_policy>& relay_policies()
{
    static const std::vector<relay_policy> all{
        {"auto", {&decode, &denoise, &separate}}, // The last is for points without squares.
        {"denoise", {&denoise}},
        {"decode", {&decode}},
        {"separate", {&separate}},
        {"amplify", {&amplify}},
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

bc_header relayed::header(int control_size) const
{
    return {kind, frames, control_size, int(signal.size()), detail, version};
}

bool relayed::merge(const relayed& other)
{
    const int mine = frames[1].length > 0, theirs = 1 - mine;
    if (!decoded() || !other.decoded() || frames[theirs].length || other.frames[mine].length ||
        version != other.version || (version == 1 && detail != other.detail))
        return false;
    if (other.messages[theirs].size() > messages[mine].size())
        detail = other.detail;
    frames[theirs] = other.frames[theirs];
    messages[theirs] = other.messages[theirs];
    return true;
}

relayed relayed::part(side node) const
{
    const int own = int(node), other = 1 - own;
    if (messages[own].empty() || (frames[other].length && messages[other].empty()))
        return {};
    relayed out{kind, {}, version, number_of(frames[own].how), {}, {}, {}, {}};
    out.frames[own] = frames[own];
    out.messages[own] = messages[own];
    return out;
}

bool relayed::set_coding(coding how)
{
    if (!decoded() || !decode_strategy::carries(how, frames))
        return false;
    detail = number_of(how);
    version = waveform::version;
    return true;
}

} // namespace gr::pnc
