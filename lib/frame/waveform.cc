// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "core/names.h"
#include <gnuradio/pnc/waveform.h>

namespace gr::pnc
{

waveform::waveform(codebook::sptr book, int fft_len, int cp_len)
    : book(std::move(book)), fft_len(fft_len), cp_len(cp_len)
{
    require(this->book != nullptr, "the codebook is missing");
    require(fft_len >= 32 && fft_len <= 1024 && !(fft_len & (fft_len - 1)),
            "fft_len must be a power of two from 32 to 1024, not ", fft_len);
    require_within("cp_len", cp_len, 4, fft_len / 2);
}

namespace
{

// Indexed by code_rate.
constexpr const char* rate_names[] = {"1/2", "3/4", "none", "1/4", "1/3", "2/3", "5/6"};
constexpr int rate_twelfths[] = {6, 9, 12, 3, 4, 8, 10};

} // namespace

code_rate parse_code_rate(const std::string& rate)
{
    const std::string name = lower_case(rate);
    double decimal = name == "uncoded";
    if (std::istringstream in(name); !decimal && (!(in >> decimal) || !in.eof()))
        decimal = 0;
    for (size_t i = 0; i < std::size(rate_names); i++)
        if (name == rate_names[i] || std::abs(decimal - rate_twelfths[i] / 12.0) < 0.005)
            return code_rate(i);
    throw std::invalid_argument(
        text("code_rate must be 1/4, 1/3, 1/2, 2/3, 3/4, 5/6 or 'none', not '", rate, "'"));
}

coding coding::parse(const std::string& rate, const std::string& fec, const std::string& modulation)
{
    const std::string family = lower_case(fec);
    require(family == "conv" || family == "ldpc", "fec must be 'conv' or 'ldpc', not '", fec, "'");
    coding out{parse_code_rate(rate), family == "ldpc"};
    require(out.ldpc ? out.rate != code_rate::uncoded : out.rate <= code_rate::uncoded,
            "the code rate '", rate, "' needs the fec '", out.ldpc ? "conv" : "ldpc", "'");
    std::string points = lower_case(modulation);
    points.erase(std::remove(points.begin(), points.end(), '-'), points.end());
    for (const char* known : {"codebook", "qpsk", "16qam", "64qam", "256qam"}) {
        if (points == known)
            return out;
        out.qam_bits += 2;
    }
    throw std::invalid_argument(
        text("modulation must be codebook, qpsk, 16qam, 64qam or 256qam, not '", modulation, "'"));
}

int coding::twelfths() const { return rate_twelfths[int(rate)]; }

} // namespace gr::pnc
