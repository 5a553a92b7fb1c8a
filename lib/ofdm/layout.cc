// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/layout.h"
#include "coding/sequences.h"
#include "core/checks.h"
#include "core/names.h"

#include <algorithm>

namespace gr::pnc
{
role parse_role(const std::string& node)
{
    const std::string name = lower_case(node);
    require(name == "a" || name == "b" || name == "relay", "expected 'a', 'b' or 'relay', not '",
            node, "'");
    return name == "relay" ? role::relay : role(parse_side(node));
}

layout::layout(int fft_len, int cp_len)
    : fft_len(fft_len), cp_len(cp_len), symbol_len(fft_len + cp_len),
      d_whitening(32, 13 * fft_len / 16)
{
    const int used = d_whitening.carriers, pilot_count = std::max(4, fft_len / 16);
    for (int k = -used / 2; k <= used / 2; k++) {
        if (k == 0)
            continue;
        // Evenly spaced from edge to edge: the outermost see the most of a clock offset, and take
        // carriers that radios' filters weaken.
        bool is_pilot = false;
        for (int j = 1; j < pilot_count; j += 2)
            is_pilot |= std::abs(k) == (j * (used / 2 - 2) / (pilot_count - 1) | 1);
        (is_pilot ? pilots : data).push_back(carriers.size());
        carriers.push_back(k);
    }

    // Over an odd number of symbols every carrier has a pilot once, and then the other node's.
    d_scattered.resize(ceil_div(used, pilot_count));
    for (size_t t = 0; t < d_scattered.size(); t++) {
        row_plan& row = d_scattered[t];
        for (int p = 0; p < pilot_count; p++)
            row.pilots.push_back(p * used / pilot_count + 5 * t % d_scattered.size());
        for (int index = 0; index < used; index++)
            if (!std::binary_search(row.pilots.begin(), row.pilots.end(), index))
                row.data.push_back(index);
    }

    const gr_complex quarter_turns[] = {1, {0, 1}, -1, {0, -1}};
    for (size_t i = 0; i < d_whitening.cells.size(); i++)
        d_whitening.cells[i] = quarter_turns[pn_bytes()[(i + 1000) % pn_period] & 3];
}

} // namespace gr::pnc
