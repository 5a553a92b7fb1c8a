// SPDX-License-Identifier: GPL-3.0-or-later
// Holds each SIMD target against plain loops. It needs no Python, so that it can be cross-compiled.
#include "coding/ldpc_code.h"
#include "core/nearest_point.h"
#include "core/qam.h"
#include "core/simd.h"

#include <cstdio>
#include <cstdlib>

using namespace gr::pnc;

namespace
{

//! Nearly Gaussian, with a variance of one.
float noise() { return float(drand48() + drand48() + drand48() - 1.5) * 2; }

gr_complex complex_noise() { return {noise(), noise()}; }

int combine(int a, int b)
{
    const auto softness = [](int x) { return x < 15 ? "443322221111111"[x] - '0' : 0; };
    return std::max(0, std::min(a, b) + softness(a + b) - softness(std::abs(a - b)));
}

int saturated(int level) { return std::clamp(level, -128, 127); }

//! One check tells its first `told` bits. False if it did not hold before.
bool update_check(int8_t* const* bits, int* messages, int degree, int told)
{
    int others[ldpc_graph::max_degree], least = 127, rest = 0;
    bool odd = false, odd_others = false;
    for (int e = 0; e < degree; e++) {
        others[e] = saturated(*bits[e] - messages[e]);
        odd ^= *bits[e] < 0;
        odd_others ^= others[e] < 0;
        const int larger = std::max(least, std::abs(others[e]));
        rest = e < 2 ? larger : combine(rest, larger);
        least = std::min(least, std::abs(others[e]));
    }
    const int all = combine(rest, least);
    for (int e = 0; e < told; e++) {
        const int said =
            std::min(std::abs(others[e]) == least ? rest : all, ldpc_decoder::max_message);
        *bits[e] = saturated(others[e] + (odd_others != (others[e] < 0) ? -said : said));
        messages[e] = *bits[e] - others[e];
    }
    return !odd;
}

bool decode_plainly(const ldpc_graph& code, std::vector<int8_t>& levels)
{
    const int size = code.lifting;
    std::vector<int> messages(code.rows.size() * size * ldpc_graph::max_degree);
    for (int round = 0; round < ldpc_decoder::max_rounds; round++) {
        bool holds = round > 0;
        for (int r = 0; r < int(code.rows.size()); r++) {
            const int degree = code.rows[r].size();
            for (int i = 0; i < size; i++) {
                int8_t* bits[ldpc_graph::max_degree];
                int8_t** bit = bits;
                for (const auto& [column, shift] : code.rows[r])
                    *bit++ = &levels[column * size + (i + shift) % size];
                holds &= update_check(bits, &messages[(r * size + i) * ldpc_graph::max_degree],
                                      degree, degree - (r >= ldpc_graph::core_rows));
            }
            if (holds && r + 1 == ldpc_graph::core_rows)
                return true;
        }
    }
    return false;
}

struct trial {
    trial(int size, int coded_bits, float deviation) : code(8 * size, coded_bits)
    {
        bytes message(size);
        for (uint8_t& byte : message)
            byte = lrand48();
        const bytes sent = ldpc_code().encode(message, coded_bits);
        const float scale = 2 * ldpc_decoder::levels_per_unit / (deviation * deviation);
        heard.resize(code.columns() * code.lifting);
        std::fill(&heard[8 * size], &heard[code.message_columns * code.lifting], 127);
        code.for_sent_runs([&](int at, int bit, int n) {
            for (int i = 0; i < n; i++)
                heard[bit + i] = saturated(scale * (1 - 2 * sent[at + i] + deviation * noise()));
        });
        holds = decode_plainly(code, expected = heard);
    }

    bool agrees(ldpc_decoder& decoder) const
    {
        std::vector<int8_t> levels = heard;
        return decoder.decode(code, levels) == holds &&
               std::equal(&levels[0], &levels[code.message_bits], &expected[0]);
    }

    ldpc_graph code;
    std::vector<int8_t> heard, expected;
    bool holds;
};

//! How many samples were given a point that is not their nearest.
int misplaced(int fold, int count)
{
    orbit_set set{fold, count, 1, 4.3, {}, {}, {}};
    std::vector<gr_complex> points, samples(203);
    for (int k = 0; k < count; k++) {
        gr_complex point = complex_noise();
        set.re[k] = point.real();
        set.im[k] = point.imag();
        set.half_power[k] = std::norm(point) / 2;
        for (int turn = 0; turn < fold; turn++, point *= fold == 4 ? gr_complex(0, 1) : -1)
            points.push_back(point);
    }
    std::generate(samples.begin(), samples.end(), complex_noise);
    exact_set exact{int(points.size()), {}, {}};
    for (int i = 0; i < exact.count; i++) {
        exact.re[i] = points[i].real();
        exact.im[i] = points[i].imag();
    }
    // Every fourth sample lies within rounding of the middle of a point and its nearest neighbour.
    for (size_t i = 0; i < samples.size(); i += 4) {
        std::vector<gr_complex> near = points;
        const gr_complex point = points[i / 4 % points.size()];
        std::sort(near.begin(), near.end(),
                  [&](auto p, auto q) { return std::norm(p - point) < std::norm(q - point); });
        samples[i] = 0.5f * (point + near[near.size() > 1]) + 1e-6f * complex_noise();
    }
    int32_t nearest[256], unsure[256];
    const size_t ties = find_nearest(set, samples.data(), samples.size(), nearest, unsure);
    for (size_t tie = 0; tie < ties; tie++)
        nearest[unsure[tie]] = find_nearest(exact, samples[unsure[tie]]);
    int wrong = ties > samples.size() / 3;
    for (size_t i = 0; i < samples.size(); i++)
        for (gr_complex point : points)
            wrong += std::norm(gr_complexd(samples[i]) - gr_complexd(point)) + 1e-14 <
                     std::norm(gr_complexd(samples[i]) - gr_complexd(points.at(nearest[i])));
    return wrong;
}

//! How many LLRs differ from a search of all points: of one sender's bits, or of two senders' XOR.
int wrong_llrs(int bits, bool mixed)
{
    constexpr int n = 19;
    pair_metrics row(n);
    for (auto* part : {&row.y, &row.h_a, &row.h_b})
        std::generate_n(part->begin(), n, complex_noise);
    const auto& points = qam_points(bits);
    std::vector<float> llrs(bits * n + 16), variances(n + 16, 0.5);
    if (mixed)
        qam_xor_llrs(row, n, bits, variances.data(), llrs.data());
    else
        sender_llrs(row, n, {&points, bits, true}, {}, variances.data(), llrs.data());
    int wrong = 0;
    for (int at = 0; at < bits * n; at++) {
        float least[] = {1e30, 1e30};
        const int i = at % n;
        for (int a = 0; a < 1 << bits; a++) {
            for (int b = 0; b < 1 << bits * mixed; b++) {
                const gr_complex other = mixed ? row.h_b[i] * points[b] : 0;
                float& cost = least[(a ^ b) >> at / n & 1];
                cost = std::min(cost, 2 * std::norm(row.y[i] - row.h_a[i] * points[a] - other));
            }
        }
        wrong += !(std::abs(llrs[at] - (least[0] - least[1])) < 1e-3);
    }
    return wrong;
}

} // namespace

int main()
{
    srand48(1);
    // Both base graphs, and liftings from 4 to 384: less than a vector, whole ones, and between.
    std::vector<trial> trials;
    int decoded = 0;
    for (const auto& [size, coded_bits] : {std::pair{3, 96},
                                           {20, 800},
                                           {56, 540},
                                           {80, 1280},
                                           {130, 4160},
                                           {286, 3000},
                                           {500, 12000},
                                           {1056, 10200}})
        for (float deviation : {0.3f, 0.85f, 1.3f})
            decoded += trials.emplace_back(size, coded_bits, deviation).holds;
    std::printf("%d of %zu codewords decode\n", decoded, trials.size());

    int faults = 0;
    for (const std::string& target : simd_targets()) {
        force_simd_target(target);
        ldpc_decoder decoder;
        int codewords = 0, points = 0, llrs = 0;
        for (const trial& each : trials)
            codewords += !each.agrees(decoder);
        for (int fold : {1, 2, 4})
            for (int count : {1, 8, 16, 17})
                points += misplaced(fold, count);
        for (int bits : {2, 4, 6, 8})
            llrs += wrong_llrs(bits, false) + (bits <= 4 ? wrong_llrs(bits, true) : 0);
        std::printf("%s: %d codewords, %d points and %d LLRs differ\n", target.c_str(), codewords,
                    points, llrs);
        faults += codewords + points + llrs;
    }
    return faults != 0;
}
