// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pnc/fading.h>

#include <string>

namespace gr::pnc
{

/*!
 * \brief A simulated channel that works on samples.
 *
 * Each burst gets a new draw of everything: of the echoes, and of each offset uniformly within
 * its limit. The defaults are those of radios that are locked to the relay.
 */
struct PNC_API channel_model {
    //! "flat": equal gains with random phases. "multipath": 6 Rayleigh taps with power exp(-n/1.5).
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
    double samp_rate = 1e6; //!< gives `doppler` its scale; a virtual air uses its own

    //! Throws std::invalid_argument if a field is out of range.
    void check() const;
};

} // namespace gr::pnc
