// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codebook_tags.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/decoder_cb.h>
#include <gnuradio/pnc/partner_decoder.h>

namespace gr::pnc
{

class decoder_cb_impl : public decoder_cb
{
public:
    decoder_cb_impl(codebook::sptr book, side node)
        : gr::sync_block("pnc_decoder_cb",
                         io_signature::makev(2, 2, {sizeof(gr_complex), sizeof(uint8_t)}),
                         io_signature::make(1, 1, sizeof(uint8_t))),
          d_book(std::move(book)), d_decoder(d_book, node), d_check(d_book)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        const auto* own = static_cast<const uint8_t*>(inputs[1]);
        auto* out = static_cast<uint8_t*>(outputs[0]);
        get_tags_in_window(d_tags, 0, 0, n);
        split_at_tags(
            d_tags, nitems_read(0), n, [&](const tag_t& tag) { take(tag); },
            [&](int begin, int end) { decode(in + begin, own + begin, end - begin, out + begin); });
        return n;
    }

private:
    void take(const tag_t& tag)
    {
        if (tag.key == keys().csi)
            take_channel(tag);
        else if (tag.key == keys().map)
            take_map(tag);
        else if (!d_check.reads(tag))
            add_item_tag(0, tag);
        else if (const std::string warning = d_check.mismatch(tag); !warning.empty())
            count_fault(*d_logger, "wrong_codebook", 1, warning);
    }

    void take_channel(const tag_t& tag)
    {
        const auto h = read_gain(tag.value, keys().h);
        if (!h) {
            count_fault(*d_logger, "bad_csi", 1,
                        "Ignored a pnc_csi tag that is not a dictionary with a finite h, " +
                            describe(tag));
            return;
        }
        if (*h == 0.0f)
            count_fault(*d_logger, "zero_gain", 1,
                        "The gain is zero, so the symbols are lost, " + describe(tag));
        d_decoder.set_channel(*h);
        d_has_channel = true;
    }

    void take_map(const tag_t& tag)
    {
        const long map = read_integer(tag.value);
        if (map < 0 || map >= d_book->num_maps()) {
            count_fault(*d_logger, "bad_map", 1,
                        text("Ignored a pnc_map tag that is not an integer from 0 to ",
                             d_book->num_maps() - 1, " (has the relay another codebook?), ",
                             describe(tag)));
            return;
        }
        d_decoder.set_map(map);
        d_has_map = true;
    }

    void decode(const gr_complex* in, const uint8_t* own, int n, uint8_t* out)
    {
        std::fill_n(out, n, 0);
        if (!d_has_channel || !d_has_map) {
            count_fault(*d_logger, d_has_channel ? "missing_map" : "missing_csi", n,
                        text("No valid ", d_has_channel ? "pnc_map" : "pnc_csi",
                             " tag has arrived; the output is zero until one does"));
            return;
        }
        int bad_samples = 0, bad_symbols = 0, example = 0;
        for (int i = 0; i < n; i++) {
            if (own[i] >= d_book->size()) {
                example = bad_symbols++ ? example : own[i];
            } else if (!is_finite(in[i])) {
                bad_samples++;
            } else {
                out[i] = d_decoder.decode(in[i], own[i]);
            }
        }
        if (bad_samples)
            count_fault(*d_logger, "bad_sample", bad_samples,
                        "A NaN or infinite sample was decoded as zero");
        if (bad_symbols)
            count_fault(*d_logger, "bad_symbol", bad_symbols,
                        text("Own symbol number ", example, " is outside 0 to ", d_book->size() - 1,
                             ", so the output is zero"));
    }

    const codebook::sptr d_book;
    partner_decoder d_decoder;
    const fingerprint_check d_check;
    bool d_has_channel = false, d_has_map = false;
    std::vector<tag_t> d_tags;
};

decoder_cb::sptr decoder_cb::make(codebook::sptr book, const std::string& node)
{
    return gnuradio::make_block_sptr<decoder_cb_impl>(std::move(book), parse_side(node));
}

} // namespace gr::pnc
