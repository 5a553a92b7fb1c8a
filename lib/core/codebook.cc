// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "core/names.h"
#include <gnuradio/pnc/codebook.h>

#include <algorithm>
#include <limits>

namespace gr::pnc
{
namespace
{

constexpr int middle_row = fade_grid::gains / 2;

//! The number of labels in a square, which must obey the exclusive law.
int count_labels(const uint8_t* square, int size, size_t map)
{
    int labels = 0;
    for (int i = 0; i < size; i++) {
        uint32_t row = 0, column = 0;
        for (int j = 0; j < size; j++) {
            const int across = square[i * size + j], down = square[j * size + i];
            require(std::max(across, down) < codebook::max_labels, "map ", map, " has the label ",
                    std::max(across, down), "; the limit is ", codebook::max_labels - 1);
            require(!(row >> across & 1) && !(column >> down & 1), "map ", map,
                    " breaks the exclusive law in row or column ", i);
            row |= 1u << across;
            column |= 1u << down;
            labels = std::max(labels, across + 1);
        }
    }
    return labels;
}

bool all_finite(const std::vector<gr_complex>& points)
{
    return std::all_of(points.begin(), points.end(), is_finite<float>);
}

} // namespace

side parse_side(const std::string& node)
{
    const std::string name = lower_case(node);
    require(name == "a" || name == "b", "node must be 'a' or 'b', not '", node, "'");
    return name == "a" ? side::a : side::b;
}

fade_grid::cell fade_grid::quantize(gr_complex h_a, gr_complex h_b) const
{
    const gr_complexd a(h_a), b(h_b);
    const double rows = 0.5 * std::log(power(b) / power(a)) / std::log(radius) * middle_row;
    const double turns = std::arg(b * std::conj(a)) / (2 * M_PI);
    if (std::isnan(rows) || std::isnan(turns))
        return {0, 0};
    return {middle_row + int(std::lround(std::clamp<double>(rows, -middle_row, middle_row))),
            int(std::lround(turns * phases)) & (phases - 1)};
}

gr_complexd fade_grid::centre(cell where) const
{
    return std::polar(std::pow(radius, double(where.gain - middle_row) / middle_row),
                      2 * M_PI * where.phase / phases);
}

codebook::codebook(std::vector<gr_complex> points, std::vector<uint8_t> bit_symbols,
                   std::vector<uint8_t> squares, std::map<int, std::vector<gr_complex>> bc_sets,
                   map_rule rule)
    : d_points(std::move(points)), d_bit_symbols(std::move(bit_symbols)),
      d_squares(std::move(squares)), d_bc_sets(std::move(bc_sets)), d_rule(std::move(rule)),
      d_min_distance_squared(std::numeric_limits<double>::max())
{
    require_within("the number of points", d_points.size(), 2, max_points);
    require(all_finite(d_points), "a point is NaN or infinite");
    for (int i = 0; i < size(); i++)
        for (int j = 0; j < i; j++)
            d_min_distance_squared =
                std::min<double>(d_min_distance_squared, power(d_points[i] - d_points[j]));
    require(d_min_distance_squared > 0, "two points are equal");

    const size_t labelled =
        require_within("the number of bit labels", d_bit_symbols.size(), 2, size());
    require(!(labelled & (labelled - 1)), "the number of bit labels, ", labelled,
            ", is no power of two");
    for (int symbol : d_bit_symbols)
        require_within("a bit label's symbol", symbol, 0, size() - 1);

    for (const auto& [labels, set] : d_bc_sets)
        require(set.size() == size_t(labels) && labels <= max_labels && all_finite(set),
                "the broadcast set of size ", labels, " does not have that many finite points");

    const size_t cells = d_points.size() * d_points.size();
    require(d_squares.size() % cells == 0, "the squares are not ", size(), " by ", size());
    require_within("the number of maps", d_squares.size() / cells, 1, max_maps);
    for (size_t map = 0; map < d_squares.size() / cells; map++) {
        const int labels = count_labels(square(map), size(), map);
        require(d_bc_sets.count(labels), "map ", map, " needs a broadcast set of size ", labels);
        d_bc_sizes.push_back(labels);
    }
    check_rule();
}

void codebook::check_rule() const
{
    require_within("the rule's radius", d_rule.radius, 1.001, 1e4);
    require_within("default_map", d_rule.default_map, 0, num_maps() - 1);
    require(d_rule.weights.size() == d_rule.states.size() &&
                d_rule.state_maps.size() == d_rule.states.size(),
            "the rule needs one weight and one map for each state");
    for (size_t i = 0; i < d_rule.states.size(); i++) {
        require_within("a state's size", std::abs(d_rule.states[i]), 0, d_rule.radius);
        require_within("a state's weight", d_rule.weights[i], 1e-4, 100);
        require_within("a state's map", d_rule.state_maps[i], 0, num_maps() - 1);
    }
    require(d_rule.table.empty() || d_rule.table.size() == fade_grid::gains * fade_grid::phases,
            "the table has ", d_rule.table.size(), " cells, not ", fade_grid::gains, " by ",
            fade_grid::phases);
    for (int map : d_rule.table)
        require_within("a map in the table", map, 0, num_maps() - 1);
}

const std::vector<gr_complex>& codebook::bc_points(int map) const
{
    if (map < 0 || map >= num_maps())
        throw std::out_of_range(text("map must be from 0 to ", num_maps() - 1, ", not ", map));
    return d_bc_sets.at(d_bc_sizes[map]);
}

// The least cost is the squared minimum distance of the superposed set. From independent_cost up
// every map has the same cluster distance, so a larger broadcast set would only lose.
template <typename Cost>
int codebook::nearest_state_map(Cost cost, double independent_cost) const
{
    size_t best = 0;
    double least = cost(0);
    for (size_t i = 1; i < d_rule.states.size(); i++) {
        const double candidate = cost(i);
        if (candidate < least) {
            least = candidate;
            best = i;
        }
    }
    const int map = d_rule.state_maps[best];
    const bool wasteful =
        least >= independent_cost && d_bc_sizes[map] > d_bc_sizes[d_rule.default_map];
    return wasteful ? d_rule.default_map : map;
}

int codebook::select(gr_complex h_a, gr_complex h_b) const
{
    if (!d_rule.table.empty()) {
        const auto where = grid().quantize(h_a, h_b);
        return d_rule.table[where.gain * fade_grid::phases + where.phase];
    }
    const gr_complexd z = gr_complexd(h_b) / gr_complexd(h_a);
    const double gain = power(z), limit = d_rule.radius * d_rule.radius;
    if (d_rule.states.empty() || !(gain <= limit && gain * limit >= 1))
        return d_rule.default_map;
    return nearest_state_map(
        [&](size_t i) {
            return d_rule.weights[i] * d_rule.weights[i] * power(z - d_rule.states[i]);
        },
        d_min_distance_squared * std::min(1.0, gain));
}

std::vector<uint16_t> codebook::tabulate() const
{
    if (!d_rule.table.empty())
        return d_rule.table;
    std::vector<uint16_t> table(fade_grid::gains * fade_grid::phases, d_rule.default_map);
    if (d_rule.states.empty())
        return table;

    // Rounding to 1/4096 removes the last bits, in which maths libraries differ.
    const auto fixed = [](double value) { return int64_t(std::llround(value * 4096)); };
    struct fixed_state {
        int64_t re, im, weight_squared;
    };
    std::vector<fixed_state> states;
    for (size_t i = 0; i < d_rule.states.size(); i++)
        states.push_back({fixed(d_rule.states[i].real()), fixed(d_rule.states[i].imag()),
                          std::max<int64_t>(1, fixed(d_rule.weights[i] * d_rule.weights[i]))});

    // The end rows stand for everything outside the ring and keep the default map.
    for (int gain = 1; gain < fade_grid::gains - 1; gain++) {
        for (int phase = 0; phase < fade_grid::phases; phase++) {
            const gr_complexd z = grid().centre({gain, phase});
            const int64_t re = fixed(z.real()), im = fixed(z.imag());
            const int64_t reach = std::min(re * re + im * im, fixed(1) * fixed(1));
            table[gain * fade_grid::phases + phase] = nearest_state_map(
                [&](size_t i) {
                    const int64_t dx = re - states[i].re, dy = im - states[i].im;
                    return double(dx * dx + dy * dy) * double(states[i].weight_squared);
                },
                double(reach * fixed(d_min_distance_squared)));
        }
    }
    return table;
}

} // namespace gr::pnc
