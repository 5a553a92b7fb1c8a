// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tick_counter.h"
#include "blocks/tags.h"

namespace gr::pnc
{

std::vector<tick_counter::stretch> tick_counter::split(std::vector<gr::tag_t> tags, uint64_t first,
                                                       int count)
{
    std::vector<stretch> stretches;
    const auto on_tag = [&](const gr::tag_t& tag) {
        if (tag.key == keys().rx_time)
            take_time(tag, tags);
    };
    split_at_tags(tags, first, count, on_tag, [&](int begin, int end) {
        const auto tick = d_offset ? std::optional<int64_t>(*d_offset + first + begin) : d_offset;
        stretches.push_back({tick, d_rate, begin, end});
    });
    return stretches;
}

void tick_counter::take_time(const gr::tag_t& time, const std::vector<gr::tag_t>& others)
{
    for (const gr::tag_t& tag : others) {
        const bool is_rate = tag.key == keys().rx_rate && tag.offset == time.offset;
        if (is_rate && pmt::is_number(tag.value) && pmt::to_double(tag.value) != d_rate) {
            d_rate = pmt::to_double(tag.value);
            d_offset.reset();
        }
    }
    const long double tick = read_time(time.value).value_or(NAN) * d_rate;
    if (!(std::abs(tick) < 4e18))
        throw std::invalid_argument("the rx_time tag is no time, " + describe(time));
    const int64_t offset = std::llround(tick) - time.offset;
    // A retune brings a tag too, and its rounding must not pass for a loss.
    if (!d_offset || std::abs(offset - *d_offset) > 1)
        d_offset = offset;
}

pmt::pmt_t time_of_tick(int64_t tick, double rate)
{
    const long double exact = tick, seconds = std::floor(std::max(0.0L, exact / rate));
    return pmt::make_tuple(pmt::from_uint64(seconds),
                           pmt::from_double((exact - seconds * rate) / rate));
}

} // namespace gr::pnc
