// SPDX-License-Identifier: GPL-3.0-or-later
// The SoapySDR driver "pnc": type=soapy,driver=pnc,serial=a|b|relay[,air=NAME] in gr-uhd.
#include "air/soapy/device.h"

#include <SoapySDR/Registry.hpp>

namespace gr::pnc
{
namespace
{

std::string value_of(const Kwargs& args, const std::string& key, const std::string& otherwise)
{
    return args.count(key) ? args.at(key) : otherwise;
}

std::string identity_of(const std::string& air_name)
{
    try {
        return std::to_string(air(air_name).identity());
    } catch (const std::invalid_argument&) {
        return "none"; // make() says what is wrong.
    }
}

/*!
 * Virtual radios answer only to their name, never to a general search.
 *
 * UHD and SoapySDR both hand out an open device again if the answer is the same. The air's identity
 * keeps them from taking a radio of an air that has closed for one of its successor.
 */
SoapySDR::KwargsList find(const Kwargs& args)
{
    if (value_of(args, "driver", "") != "pnc")
        return {};
    const char* usual = std::getenv("PNC_AIR");
    const std::string air_name = value_of(args, "air", usual ? usual : "default");
    return {{{"driver", "pnc"},
             {"type", "soapy"},
             {"serial", value_of(args, "serial", "")},
             {"air", air_name},
             {"air_identity", identity_of(air_name)},
             {"timestamps", value_of(args, "timestamps", "1")}}};
}

SoapySDR::Device* make(const Kwargs& args)
{
    const auto on = std::make_shared<air>(args.at("air"));
    switch (on->shared().stations[int(parse_role(args.at("serial")))].traits.make) {
    case radio_make::b200:
        return make_b200(on, args);
    case radio_make::n210:
        return make_n210(on, args);
    case radio_make::n310:
        return make_n310(on, args);
    case radio_make::x410:
        return make_x410(on, args);
    case radio_make::lime_mini:
        return make_lime_mini(on, args);
    case radio_make::lime:
        return make_lime(on, args);
    case radio_make::bladerf2:
        return make_bladerf2(on, args);
    case radio_make::pluto:
    case radio_make::pluto_old:
        throw std::invalid_argument("that radio is a Pluto, which opens at the air's ip: address");
    default:
        return new device(on, args);
    }
}

const SoapySDR::Registry registration("pnc", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::pnc
