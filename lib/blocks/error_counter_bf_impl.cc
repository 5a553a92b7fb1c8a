// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bit_labels.h"
#include "core/checks.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/error_counter_bf.h>

#include <mutex>
#include <optional>

namespace gr::pnc
{

class error_counter_bf_impl : public error_counter_bf
{
public:
    error_counter_bf_impl(int window, const codebook::sptr& book)
        : gr::sync_block("pnc_error_counter_bf", io_signature::make(2, 2, sizeof(uint8_t)),
                         io_signature::make(0, 1, sizeof(float)))
    {
        if (book)
            d_labels.emplace(*book);
        set_window(window);
        set_tag_propagation_policy(TPP_DONT);
    }

    uint64_t symbols() const override
    {
        std::lock_guard lock(d_mutex);
        return d_symbols;
    }

    uint64_t errors() const override
    {
        std::lock_guard lock(d_mutex);
        return d_errors;
    }

    double rate() const override
    {
        std::lock_guard lock(d_mutex);
        return d_symbols ? double(d_errors) / d_symbols : 0;
    }

    uint64_t bits() const override { return bit_totals().first; }
    uint64_t bit_errors() const override { return bit_totals().second; }

    double bit_error_rate() const override
    {
        const auto [bits, errors] = bit_totals();
        return bits ? double(errors) / bits : 0;
    }

    void reset() override
    {
        std::lock_guard lock(d_mutex);
        d_symbols = d_errors = d_bits = d_bit_errors = 0;
        forget_recent(d_recent.size());
    }

    void set_window(int window) final
    {
        std::lock_guard lock(d_mutex);
        forget_recent(require_within("window", window, 1, 1e8));
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        std::lock_guard lock(d_mutex);
        const auto* decoded = static_cast<const uint8_t*>(inputs[0]);
        const auto* sent = static_cast<const uint8_t*>(inputs[1]);
        for (int i = 0; i < n; i++) {
            int wrong = sent[i] != decoded[i], out_of = 1;
            d_symbols++;
            d_errors += wrong;
            if (d_labels) {
                d_bits += out_of = d_labels->bits(sent[i]);
                d_bit_errors += wrong = d_labels->errors(sent[i], decoded[i]);
            }
            if (outputs.empty())
                continue;
            if (out_of)
                remember(wrong, out_of);
            static_cast<float*>(outputs[0])[i] = d_recent_rate;
        }
        return n;
    }

private:
    std::pair<uint64_t, uint64_t> bit_totals() const
    {
        require(d_labels.has_value(), "the error counter needs a codebook to count bits");
        std::lock_guard lock(d_mutex);
        return {d_bits, d_bit_errors};
    }

    void remember(int wrong, int out_of)
    {
        d_recent_errors += wrong - d_recent[d_oldest];
        d_recent[d_oldest] = wrong;
        d_oldest = d_oldest + 1 < d_recent.size() ? d_oldest + 1 : 0;
        d_recent_rate =
            float(d_recent_errors) / (out_of * std::min<uint64_t>(++d_seen, d_recent.size()));
    }

    void forget_recent(size_t window)
    {
        d_recent.assign(window, 0);
        d_seen = d_recent_errors = d_oldest = 0;
        d_recent_rate = 0;
    }

    mutable std::mutex d_mutex;
    std::vector<uint8_t> d_recent;
    uint64_t d_symbols = 0, d_errors = 0, d_seen = 0, d_recent_errors = 0, d_oldest = 0;
    float d_recent_rate = 0;
    std::optional<bit_labels> d_labels;
    uint64_t d_bits = 0, d_bit_errors = 0;
};

error_counter_bf::sptr error_counter_bf::make(int window) { return make(window, nullptr); }

error_counter_bf::sptr error_counter_bf::make(int window, codebook::sptr book)
{
    return gnuradio::make_block_sptr<error_counter_bf_impl>(window, book);
}

} // namespace gr::pnc
