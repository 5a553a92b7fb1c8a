// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/front_end.h"
#include "channel/profiles.h"

namespace gr::pnc
{

float channel_model::link_gain(int node, bool broadcast) const
{
    return amplitude_of(link_gains_db[node + (broadcast ? link_gains_db.size() - 2 : 0)]);
}

void channel_model::check() const
{
    noise_variance(snr_db);
    require_within("delay", delay, 0, 1000);
    require_within("node_cfo", node_cfo, 0, 8);
    require_within("receiver_cfo", receiver_cfo, 0, 256);
    require_within("clock_ppm", clock_ppm, 0, 1000);
    require_within("linewidth", linewidth, 0, 1);
    require_within("power_gap_db", power_gap_db, 0, 100);
    require_within("level_range_db", level_range_db, 0, 200);
    require_within("dc_offset_db", dc_offset_db, -INFINITY, 40);
    require_within("clip_db", clip_db, -40, INFINITY);
    require_within("doppler", doppler, 0, max_doppler);
    require_within("samp_rate", samp_rate, 1e4, 2e8);
    require_within("rician_k", rician_k, 0, INFINITY);
    require_within("delay_spread", delay_spread, 0, 1e-3);
    require_within("interference", interference, 0, 0.5);
    require_within("interference_db", interference_db, -100, 40);
    require_within("tone_db", tone_db, -INFINITY, 60);
    require_within("tone_freq", tone_freq, -0.5, 0.5);
    require(link_gains_db.size() == 2 || link_gains_db.size() == 4,
            "link_gains_db must be two numbers, A's and B's, or four with the broadcasts', not ",
            link_gains_db.size());
    for (double gain : link_gains_db)
        require_within("link_gains_db", gain, -100, 100);
    mean_paths(*this); // Refuses a profile that is unknown or too long.
}

} // namespace gr::pnc
