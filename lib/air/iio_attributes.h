// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/virtual_radio.h"

#include <map>

namespace gr::pnc
{

//! The settings of a virtual Pluto. A key is iiod's words, as "iio:device0 INPUT voltage0 name".
class iio_attributes
{
public:
    static constexpr auto receiver = "iio:device2", transmitter = "iio:device1";

    explicit iio_attributes(virtual_radio& radio);

    //! The devices, their channels and their attributes, as libiio's XML.
    std::string context();
    std::optional<std::string> read(const std::string& key);
    //! Zero, or the negative error number of the real driver.
    int write(const std::string& key, const std::string& value);

    bool has_airs_rate();
    bool transmitter_is_on();
    //! Lets the AGC, if it is on, answer a buffer of this mean power.
    void follow_level(double power);

private:
    double number(const std::string& key) const { return std::atof(d_values.at(key).c_str()); }
    int check(const std::string& key, const std::string& value) const;
    void apply();
    void apply_tx_gain();
    std::string reported_tx_range() const;

    virtual_radio& d_radio;
    std::mutex d_mutex;
    std::map<std::string, std::string> d_values;
    bool d_has_taps = false;
};

} // namespace gr::pnc
