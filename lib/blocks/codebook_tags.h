// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags.h"
#include "frame/format.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::pnc
{

//! Writes a fingerprint at a stream's start, and again at intervals for readers that join late.
class fingerprint_writer
{
public:
    fingerprint_writer(pmt::pmt_t key, long fingerprint)
    {
        d_tag.key = std::move(key);
        d_tag.value = pmt::from_long(fingerprint);
    }

    //! Tags the next n items of a block's output.
    void write(gr::block& owner, int n)
    {
        const uint64_t first = owner.nitems_written(0);
        for (d_tag.offset = (first + interval - 1) / interval * interval; d_tag.offset < first + n;
             d_tag.offset += interval)
            owner.detail()->add_item_tag(0, d_tag);
    }

private:
    static constexpr uint64_t interval = 1 << 16;

    gr::tag_t d_tag;
};

//! Of the points alone, since a mapper suits a relay with any maps for them.
inline long points_fingerprint(const codebook& book)
{
    uint32_t hash = 2166136261; // FNV-1a, a word at a time
    for (gr_complex point : book.points())
        for (float part : {point.real(), point.imag()})
            hash = (hash ^ uint32_t(std::lround(part * 1024))) * 16777619;
    return hash >> 1;
}

//! Compares the fingerprints in a block's input with those of its own codebook.
class fingerprint_check
{
public:
    explicit fingerprint_check(const codebook::sptr& book)
        : d_codebook(frame_format(waveform(book)).fingerprint), d_points(points_fingerprint(*book))
    {
    }

    long own() const { return d_codebook; }

    static bool reads(const gr::tag_t& tag)
    {
        return tag.key == keys().codebook || tag.key == keys().points;
    }

    //! What is wrong, as a warning, for a tag that it reads. Empty if the two agree.
    std::string mismatch(const gr::tag_t& tag) const
    {
        const bool of_mapper = tag.key == keys().points;
        const long expected = of_mapper ? d_points : d_codebook;
        if (read_integer(tag.value) == expected)
            return {};
        return text(of_mapper ? "A mapper has another signal set than this block's codebook"
                              : "The relay has another codebook than this block: the signal set, "
                                "the maps or the largest BC size differ",
                    ". Expected the fingerprint ", expected, ", but found ", describe(tag));
    }

private:
    const long d_codebook, d_points;
};

} // namespace gr::pnc
