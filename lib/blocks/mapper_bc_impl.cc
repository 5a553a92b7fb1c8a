// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codebook_tags.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/pnc/mapper_bc.h>

#include <algorithm>
#include <array>

namespace gr::pnc
{

class mapper_bc_impl : public mapper_bc
{
public:
    explicit mapper_bc_impl(const codebook& book)
        : gr::sync_block("pnc_mapper_bc", io_signature::make(1, 1, sizeof(uint8_t)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_size(book.size()), d_fingerprint(keys().points, points_fingerprint(book))
    {
        std::copy(book.points().begin(), book.points().end(), d_points.begin());
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const uint8_t*>(inputs[0]);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        std::transform(in, in + n, out, [&](uint8_t symbol) { return d_points[symbol]; });
        d_fingerprint.write(*this, n);

        const auto unknown = [&](uint8_t symbol) { return symbol >= d_size; };
        if (const auto bad = std::count_if(in, in + n, unknown))
            count_fault(*d_logger, "bad_symbol", bad,
                        text("Symbol number ", int(*std::find_if(in, in + n, unknown)),
                             " is outside 0 to ", d_size - 1, " and was sent as zero"));
        return n;
    }

private:
    const int d_size;
    fingerprint_writer d_fingerprint;
    std::array<gr_complex, 256> d_points{};
};

mapper_bc::sptr mapper_bc::make(codebook::sptr book)
{
    require(book != nullptr, "the codebook is missing");
    return gnuradio::make_block_sptr<mapper_bc_impl>(*book);
}

} // namespace gr::pnc
