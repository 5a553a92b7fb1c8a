// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codebook_tags.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/denoiser.h>
#include <gnuradio/pnc/relay_cc.h>

namespace gr::pnc
{

class relay_cc_impl : public relay_cc
{
public:
    explicit relay_cc_impl(codebook::sptr book)
        : gr::sync_block("pnc_relay_cc", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_denoiser(book), d_check(book), d_fingerprint(keys().codebook, d_check.own())
    {
        // The MA channel's pnc_csi would be taken for the BC channel's further on.
        set_tag_propagation_policy(TPP_DONT);
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        d_fingerprint.write(*this, n);
        get_tags_in_window(d_tags, 0, 0, n);
        split_at_tags(
            d_tags, nitems_read(0), n, [&](const tag_t& tag) { take(tag); },
            [&](int begin, int end) { relay(in + begin, end - begin, out + begin); });
        return n;
    }

private:
    void take(const tag_t& tag)
    {
        if (tag.key == keys().csi) {
            take_channel(tag);
        } else if (tag.key == keys().points) {
            if (const std::string warning = d_check.mismatch(tag); !warning.empty())
                count_fault(*d_logger, "wrong_codebook", 1, warning);
        } else if (tag.key != keys().map && tag.key != keys().codebook &&
                   tag.key != keys().relay_csi) {
            add_item_tag(0, tag);
        }
    }

    void take_channel(const tag_t& tag)
    {
        const auto h_a = read_gain(tag.value, keys().h_a), h_b = read_gain(tag.value, keys().h_b);
        if (!h_a || !h_b) {
            count_fault(*d_logger, "bad_csi", 1,
                        "Ignored a pnc_csi tag that is not a dictionary of finite h_a and h_b, " +
                            describe(tag));
            return;
        }
        if (*h_a == 0.0f || *h_b == 0.0f)
            count_fault(*d_logger, "zero_gain", 1,
                        "A link's gain is zero, so its symbols are lost, " + describe(tag));
        d_has_channel = true;
        add_item_tag(0, tag.offset, keys().map, pmt::from_long(d_denoiser.set_channel(*h_a, *h_b)));
        add_item_tag(0, tag.offset, keys().relay_csi, tag.value);
    }

    void relay(const gr_complex* in, int n, gr_complex* out)
    {
        if (!d_has_channel) {
            std::fill_n(out, n, 0);
            count_fault(*d_logger, "missing_csi", n,
                        "No valid pnc_csi tag has arrived; the output is zero until one does");
        } else if (const size_t bad = d_denoiser.process(in, n, out)) {
            count_fault(*d_logger, "bad_sample", bad, "A NaN or infinite sample was sent as zero");
        }
    }

    denoiser d_denoiser;
    const fingerprint_check d_check;
    fingerprint_writer d_fingerprint;
    bool d_has_channel = false;
    std::vector<tag_t> d_tags;
};

relay_cc::sptr relay_cc::make(codebook::sptr book)
{
    return gnuradio::make_block_sptr<relay_cc_impl>(std::move(book));
}

} // namespace gr::pnc
