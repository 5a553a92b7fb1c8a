// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/convolutional_code.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <cmath>

namespace gr::pnc
{
namespace
{

constexpr int tail_bits = 6;
constexpr float top_level = 127;
constexpr int max_bits = 8 * (waveform::max_payload + 4); // with its CRC-32
const std::vector<int> polynomials = {109, 79};

bool is_punctured(size_t index, code_rate rate)
{
    return rate == code_rate::three_quarters && (index % 6 == 3 || index % 6 == 4);
}

/*
 * gr-fec's decoder resolves about 16 levels of each sign. Beyond an LLR of 10 or so a bit is as
 * good as certain, so those levels go to the range below, unless all LLRs are smaller still.
 */
float soft_scale(const std::vector<float>& llrs, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i < count; i += 5)
        sum += std::min(10.0f, std::abs(llrs[i]));
    return top_level / std::clamp(2.5f * sum / ceil_div(count, 5), 1.0f, 10.0f);
}

} // namespace

convolutional_code::convolutional_code()
    : d_encoder(fec::code::cc_encoder::make(max_bits, 7, 2, polynomials, 0, CC_TERMINATED)),
      d_decoder(fec::code::cc_decoder::make(max_bits, 7, 2, polynomials, 0, 0, CC_TERMINATED))
{
}

int convolutional_code::coded_bits(int message_bytes, code_rate rate)
{
    const int steps = 8 * message_bytes + tail_bits;
    if (rate == code_rate::uncoded)
        return 8 * message_bytes;
    return rate == code_rate::half ? 2 * steps : steps + ceil_div(steps, 3);
}

bytes convolutional_code::encode(const bytes& message, code_rate rate)
{
    bytes bits = unpack_bits(message);
    if (rate == code_rate::uncoded)
        return bits;
    bytes coded(2 * (bits.size() + tail_bits));
    d_encoder->set_frame_size(bits.size());
    d_encoder->generic_work(bits.data(), coded.data());
    if (rate == code_rate::three_quarters) {
        size_t kept = 0;
        for (size_t i = 0; i < coded.size(); i++)
            if (!is_punctured(i, rate))
                coded[kept++] = coded[i];
        coded.resize(kept);
    }
    return coded;
}

bytes convolutional_code::decode(const std::vector<float>& llrs, int message_bytes, code_rate rate)
{
    bytes bits(8 * message_bytes);
    if (rate == code_rate::uncoded) {
        for (size_t i = 0; i < bits.size(); i++)
            bits[i] = llrs[i] > 0;
    } else {
        const size_t count = coded_bits(message_bytes, rate);
        const float scale = soft_scale(llrs, count);

        bytes levels(count);
        for (size_t i = 0; i < count; i++) // In this order, NaN comes out as a number.
            levels[i] = int(128 + std::max(-top_level, std::min(top_level, scale * llrs[i])));
        if (rate == code_rate::three_quarters) {
            bytes full(2 * (bits.size() + tail_bits));
            for (size_t i = 0, next = 0; i < full.size(); i++)
                full[i] = is_punctured(i, rate) ? 127 + i % 2 : levels[next++];
            levels = std::move(full);
        }
        d_decoder->set_frame_size(bits.size());
        d_decoder->generic_work(levels.data(), bits.data());
    }
    bytes message(message_bytes);
    for (size_t i = 0; i < bits.size(); i++)
        message[i / 8] |= bits[i] << (7 - i % 8);
    return message;
}

} // namespace gr::pnc
