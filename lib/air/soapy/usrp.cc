// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/soapy/device.h"

namespace gr::pnc
{

SoapySDR::Device* make_b200(air::sptr on, const Kwargs& args) { return new device(on, args); }
SoapySDR::Device* make_n210(air::sptr on, const Kwargs& args) { return new device(on, args); }

} // namespace gr::pnc
