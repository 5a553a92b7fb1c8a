// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/pnc/api.h>

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace gr::pnc
{

//! An end node. A's symbol is the row of a square, and B's is the column.
enum class side { a, b };

//! Parses "a" or "b", and throws std::invalid_argument on anything else.
PNC_API side parse_side(const std::string& node);

/*!
 * \brief A log-polar grid over the fade state z = h_b / h_a.
 *
 * Rows run from |z| = 1 / radius to radius, and states beyond them fall in the end rows.
 * Column k is centred on the angle 2 pi k / phases.
 */
struct PNC_API fade_grid {
    static constexpr int gains = 127;
    static constexpr int phases = 256;

    struct cell {
        int gain;
        int phase;
    };

    double radius;

    cell quantize(gr_complex h_a, gr_complex h_b) const;
    gr_complexd centre(cell where) const;
};

/*!
 * \brief How a map is chosen for a channel.
 *
 * With a table, the map is that of the fade state's grid cell. Without one it follows the rule of
 * Venugopal, Namboodiri and Rajan: the map of the state that minimises weight * |z - state|, or
 * default_map where |z| lies outside [1 / radius, radius].
 */
struct map_rule {
    double radius = 2;
    int default_map = 0;
    std::vector<gr_complexd> states;
    std::vector<double> weights;
    std::vector<int> state_maps;
    std::vector<uint16_t> table; //!< fade_grid::gains rows of fade_grid::phases, or empty
};

//! A signal set, its maps, their broadcast sets and the rule that chooses among them. Immutable.
class PNC_API codebook
{
public:
    using sptr = std::shared_ptr<const codebook>;

    static constexpr int max_points = 16;
    static constexpr int max_labels = 32;
    static constexpr int max_maps = 65535;

    /*!
     * \param points the M points that end nodes send
     * \param bit_symbols the symbol that carries each bit label; their number is a power of two
     * \param squares the maps one after another, each M rows of M labels
     * \param bc_sets broadcast sets by size; a map with n labels uses the one of size n
     * \param rule the choice of map
     */
    codebook(std::vector<gr_complex> points, std::vector<uint8_t> bit_symbols,
             std::vector<uint8_t> squares, std::map<int, std::vector<gr_complex>> bc_sets,
             map_rule rule);
    virtual ~codebook() = default;

    int size() const { return static_cast<int>(d_points.size()); }
    int num_maps() const { return static_cast<int>(d_bc_sizes.size()); }
    const std::vector<gr_complex>& points() const { return d_points; }
    const std::map<int, std::vector<gr_complex>>& bc_sets() const { return d_bc_sets; }
    const std::vector<uint8_t>& bit_symbols() const { return d_bit_symbols; }
    const map_rule& rule() const { return d_rule; }
    fade_grid grid() const { return {d_rule.radius}; }

    //! The labels of a map at [a * size() + b]. The index is not checked.
    const uint8_t* square(int map) const { return &d_squares[size_t(map) * size() * size()]; }

    //! The signal set broadcast under a map. Throws std::out_of_range for an unknown map.
    const std::vector<gr_complex>& bc_points(int map) const;

    //! The map for a channel. Any input, zero and NaN included, gives a valid index.
    int select(gr_complex h_a, gr_complex h_b) const;

    /*!
     * \brief The map of every grid cell, row by row.
     *
     * It is derived in integer arithmetic, so that every CPU arrives at the same table.
     */
    std::vector<uint16_t> tabulate() const;

private:
    void check_rule() const;
    template <typename Cost>
    int nearest_state_map(Cost cost, double independent_cost) const;

    std::vector<gr_complex> d_points;
    std::vector<uint8_t> d_bit_symbols;
    std::vector<uint8_t> d_squares;
    std::map<int, std::vector<gr_complex>> d_bc_sets;
    map_rule d_rule;
    std::vector<int> d_bc_sizes;
    double d_min_distance_squared;
};

} // namespace gr::pnc
