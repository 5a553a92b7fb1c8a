// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/decoder_cb.h>
#include <gnuradio/pnc/partner_decoder.h>

namespace gr::pnc
{

class decoder_cb_impl : public decoding_block<decoder_cb, decoder_cb_impl, uint8_t>
{
public:
    static constexpr const char* csi_fields = "a finite h";

    decoder_cb_impl(codebook::sptr book, side node)
        : gr::sync_block("pnc_decoder_cb",
                         io_signature::makev(2, 2, {sizeof(gr_complex), sizeof(uint8_t)}),
                         io_signature::make(1, 1, sizeof(uint8_t))),
          decoding_block(book, 1), d_decoder(book, node)
    {
    }

    void set_map(int map) { d_decoder.set_map(map); }
    void take_relay_channel(const tag_t&) {}

    bool set_channel(gr_complex h, const tag_t&)
    {
        d_decoder.set_channel(h);
        return true;
    }

    void decode(gr_complex sample, uint8_t own, uint8_t* out) const
    {
        *out = d_decoder.decode(sample, own);
    }

private:
    partner_decoder d_decoder;
};

decoder_cb::sptr decoder_cb::make(codebook::sptr book, const std::string& node)
{
    require(book != nullptr, "the codebook is missing");
    return gnuradio::make_block_sptr<decoder_cb_impl>(std::move(book), parse_side(node));
}

} // namespace gr::pnc
