// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"
#include "core/fading_link.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/codebook.h>
#include <gnuradio/pnc/fading_channel.h>

namespace gr::pnc
{

//! Sums one faded link for each input. Each is given with the name of its gain in the tag.
template <typename Block>
class fading_channel_impl : public Block
{
public:
    fading_channel_impl(const char* name, const std::vector<std::pair<link, pmt::pmt_t>>& links,
                        const fading& model, double snr_db, int block_length, uint64_t seed)
        : gr::sync_block(name, io_signature::make(links.size(), links.size(), sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex)))
    {
        set_block_length(block_length);
        for (const auto& [which, key] : links)
            d_paths.push_back({fading_link(model, which, seed), key, 0});
        receiver().set_snr_db(snr_db);
    }

    void set_fading(const fading& model) override { set_links(&fading_link::set_fading, model); }
    void set_snr_db(double snr_db) override { set_links(&fading_link::set_snr_db, snr_db); }

    void set_csi_error_db(std::optional<double> csi_error_db) override
    {
        set_links(&fading_link::set_csi_error_db, csi_error_db);
    }

    void set_link_gains_db(const std::vector<double>& link_gains_db) override
    {
        set_links(&fading_link::set_link_gains_db, link_gains_db);
    }

    void set_block_length(int block_length) final
    {
        std::lock_guard lock(d_mutex);
        d_block_length = require_within("block_length", block_length, 1, INT32_MAX);
        d_left = 0;
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        std::lock_guard lock(d_mutex);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        for (int i = 0; i < n; i++, d_left--) {
            if (d_left == 0)
                start_block(this->nitems_written(0) + i);
            out[i] = receiver().next_noise();
            for (size_t p = 0; p < d_paths.size(); p++)
                out[i] += d_paths[p].gain * static_cast<const gr_complex*>(inputs[p])[i];
        }
        return n;
    }

private:
    struct path {
        fading_link source;
        pmt::pmt_t key;
        gr_complex gain;
    };

    fading_link& receiver() { return d_paths.front().source; }

    template <typename Setter, typename Value>
    void set_links(Setter setter, const Value& value)
    {
        std::lock_guard lock(d_mutex);
        for (auto& each : d_paths)
            (each.source.*setter)(value);
        d_left = 0;
    }

    void start_block(uint64_t offset)
    {
        pmt::pmt_t csi =
            pmt::dict_add(pmt::make_dict(), keys().noise_var, pmt::mp(receiver().noise_var()));
        for (auto& each : d_paths) {
            each.gain = each.source.next_gain(d_block);
            csi = pmt::dict_add(csi, each.key, pmt::mp(each.source.estimate(each.gain)));
        }
        this->add_item_tag(0, offset, keys().csi, csi);
        d_block++;
        d_left = d_block_length;
    }

    std::mutex d_mutex;
    int d_block_length;
    std::vector<path> d_paths;
    uint64_t d_block = 0;
    int d_left = 0;
};

ma_channel_cc::sptr ma_channel_cc::make(const fading& model, double snr_db, int block_length,
                                        uint64_t seed)
{
    const std::vector links = {std::pair{link::a_to_relay, keys().h_a},
                               std::pair{link::b_to_relay, keys().h_b}};
    return gnuradio::make_block_sptr<fading_channel_impl<ma_channel_cc>>(
        "pnc_ma_channel_cc", links, model, snr_db, block_length, seed);
}

bc_channel_cc::sptr bc_channel_cc::make(const fading& model, const std::string& node, double snr_db,
                                        int block_length, uint64_t seed)
{
    const std::vector links = {
        std::pair{parse_side(node) == side::a ? link::relay_to_a : link::relay_to_b, keys().h}};
    return gnuradio::make_block_sptr<fading_channel_impl<bc_channel_cc>>(
        "pnc_bc_channel_cc", links, model, snr_db, block_length, seed);
}

} // namespace gr::pnc
