// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/fading.h>

#include <cmath>
#include <string>
#include <vector>

namespace gr::pnc
{

/*!
 * \brief A simulated channel that works on samples.
 *
 * Each burst gets a new draw of everything: of the echoes, and of each offset uniformly within
 * its limit. The defaults are those of radios that are locked to the relay.
 */
struct PNC_API channel_model {
    /*!
     * "flat": equal gains with random phases. "multipath": 6 Rayleigh taps with power exp(-n/1.5).
     * "rician": flat fading. "epa", "eva" and "etu": 3GPP TS 36.104, annex B.2. "tdl-a" to "tdl-e":
     * 3GPP TR 38.901, 7.7.2. Each has unit mean power.
     */
    std::string profile = "flat";
    trace::sptr channels; //!< if set, measured channels instead of the profile

    double snr_db = 25;        //!< for each node and used subcarrier, in both phases
    double delay = 2;          //!< samples by which the two arrivals at the relay may differ
    double node_cfo = 0.005;   //!< of each end node's transmitter, in subcarrier spacings
    double receiver_cfo = 1;   //!< of each end node's receiver, in subcarrier spacings
    double clock_ppm = 5;      //!< of each end node's sample clock
    double linewidth = 0;      //!< of each link's phase noise, in subcarrier spacings
    double power_gap_db = 0;   //!< by which one of the two arrives weaker at the relay
    double level_range_db = 0; //!< the received level is lowered by up to this much
    double dc_offset_db = -30; //!< relative to one node's signal
    double clip_db = 15;       //!< the limit of I and of Q, over one node's rms amplitude

    //! The largest Doppler shift in Hz. Echoes then change within bursts, and "flat" links turn.
    double doppler = 0;
    double samp_rate = 1e6; //!< gives hertz and seconds their scale; a virtual air uses its own

    double rician_k = 0;          //!< of "rician": the direct power over the scattered
    double delay_spread = 100e-9; //!< of the TDL profiles: rms, in seconds

    double interference = 0;    //!< the share of the time, up to 0.5, that Wi-Fi-like packets fill
    double interference_db = 0; //!< their level, relative to one node's signal
    double tone_db = -INFINITY; //!< a steady carrier at each receiver, on the same scale
    double tone_freq = 0.171;   //!< as a share of the sample rate

    //! Of A's link and B's. A third and a fourth are the broadcasts' own.
    std::vector<double> link_gains_db = {0, 0};
    bool independent_links = false; //!< the broadcasts' echoes are not the uplinks'

    //! The amplitude of a node's link, where A is 0 and B is 1.
    float link_gain(int node, bool broadcast) const;

    //! Throws std::invalid_argument if a field is out of range.
    void check() const;
};

} // namespace gr::pnc
