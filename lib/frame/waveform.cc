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

code_rate parse_code_rate(const std::string& rate)
{
    const std::string name = lower_case(rate);
    double decimal = 0;
    if (std::istringstream in(name); !(in >> decimal) || !in.eof())
        decimal = 0;
    if (name == "1/2" || decimal == 0.5)
        return code_rate::half;
    if (name == "3/4" || decimal == 0.75)
        return code_rate::three_quarters;
    require(name == "none" || name == "uncoded" || decimal == 1,
            "code_rate must be '1/2', '3/4' or 'none', not '", rate, "'");
    return code_rate::uncoded;
}

} // namespace gr::pnc
