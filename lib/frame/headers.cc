// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/headers.h"
#include "frame/strategy.h"

namespace gr::pnc
{
namespace
{

struct drop_text {
    const char* name;
    const char* meaning;
};

constexpr drop_text drop_texts[] = {
    {"none", ""},
    {"no_preamble", "Ignored a rise in power that is not a burst"},
    {"bad_sample", "Replaced a NaN, infinite or huge sample with zero"},
    {"bad_header", "Dropped a burst whose header is unreadable"},
    {"unknown_version", "Dropped a burst of an unknown format version"},
    {"wrong_codebook", "Dropped a burst from a node with another codebook or other maps"},
    {"cut_burst", "Dropped a burst that ended early"},
    {"bad_signalling", "Dropped a broadcast whose control bytes or map signal are unreadable"},
    {"bad_payload", "Dropped a payload that failed its CRC"},
    {"lost_at_relay", "The relay could not decode the partner's payload"},
    {"unknown_frame", "Dropped a broadcast that mixes in a frame which this node does not have"},
};

bit_writer start_header(uint16_t fingerprint)
{
    bit_writer out;
    out.put(waveform::version, 4);
    out.put(fingerprint, 16);
    return out;
}

drop check_start(bit_reader& in, uint16_t fingerprint)
{
    if (in.get(4) != waveform::version)
        return drop::unknown_version;
    return in.get(16) == fingerprint ? drop::none : drop::wrong_codebook;
}

void put_frame(bit_writer& out, const frame_info& frame)
{
    out.put(frame.length, 11);
    out.put(int(frame.rate), 2);
    out.put(frame.id, 24);
}

bool get_frame(bit_reader& in, frame_info& frame)
{
    frame.length = in.get(11);
    frame.rate = code_rate(in.get(2));
    frame.id = in.get(24);
    return frame.length <= waveform::max_payload && frame.rate <= code_rate::uncoded;
}

bool is_consistent(const bc_header& header)
{
    const auto& [a, b] = header.frames;
    if (!header.kind)
        return header.signal_size == 0;
    return (a.length || b.length) && header.kind->could_send(header);
}

} // namespace

const char* drop_name(drop reason) { return drop_texts[int(reason)].name; }
const char* drop_meaning(drop reason) { return drop_texts[int(reason)].meaning; }

bytes pack(const ma_header& header, uint16_t fingerprint)
{
    bit_writer out = start_header(fingerprint);
    put_frame(out, header.frame);
    out.put(0, 7);
    for (uint8_t byte : header.control)
        out.put(byte, 8);
    return out.data();
}

bytes pack(const bc_header& header, uint16_t fingerprint)
{
    bit_writer out = start_header(fingerprint);
    for (const auto& frame : header.frames)
        put_frame(out, frame);
    out.put(number_of(header.kind), 2);
    out.put(header.control_size, 6);
    out.put(header.signal_size, 10);
    return out.data();
}

drop parse(const bytes& data, uint16_t fingerprint, ma_header& header)
{
    bit_reader in(data);
    if (const drop reason = check_start(in, fingerprint); reason != drop::none)
        return reason;
    const bool valid = get_frame(in, header.frame);
    in.get(7);
    for (uint8_t& byte : header.control)
        byte = in.get(8);
    return valid && !in.overrun() ? drop::none : drop::bad_header;
}

drop parse(const bytes& data, uint16_t fingerprint, bc_header& header)
{
    bit_reader in(data);
    if (const drop reason = check_start(in, fingerprint); reason != drop::none)
        return reason;
    const bool valid = get_frame(in, header.frames[0]) && get_frame(in, header.frames[1]);
    const size_t kind = in.get(2);
    if (kind > strategies().size())
        return drop::bad_header;
    header.kind = kind ? strategies()[kind - 1] : nullptr;
    header.control_size = in.get(6);
    header.signal_size = in.get(10);
    return valid && !in.overrun() && is_consistent(header) ? drop::none : drop::bad_header;
}

} // namespace gr::pnc
