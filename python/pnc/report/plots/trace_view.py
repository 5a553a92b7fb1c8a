# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of a trace."""

import numpy as np
from matplotlib.figure import Figure

from ...support.plot_style import COLOURS, new_figure
from ...traces import BAND_EDGE, trace
from ..trace_properties import levels_db


def trace_figure(channels: trace, title: str) -> Figure:
    """Each link over time and frequency, one snapshot with its fit, and the depth of the fades."""
    figure, levels = new_figure(10, 7), levels_db(channels)
    figure.suptitle(title, parse_math=False)
    (*maps, cut, spread) = figure.subplots(2, 2).flat
    middle = channels.snapshots // 2
    cut.axvspan(-BAND_EDGE, BAND_EDGE, color="0.93", label="the waveform's band")
    for link, name in enumerate("AB"):
        extent = (0, channels.snapshots, 0, levels.shape[2])
        image = maps[link].imshow(
            levels[:, link].T, origin="lower", aspect="auto", extent=extent, vmin=-25, vmax=10
        )
        maps[link].set(title=f"Link {name}", xlabel="snapshot", ylabel="subcarrier in use")
        frequencies, *gains = channels.fit(middle, link)
        measured, played = 20 * np.log10(np.maximum(np.abs(gains), 1e-3))
        cut.plot(frequencies, measured, ".", color=COLOURS[link], label=f"{name}, measured")
        cut.plot(frequencies, played, color=COLOURS[link], label=f"{name}, sample-level channel")
        shares = np.geomspace(1e-3, 1, 200)
        spread.semilogy(np.quantile(levels[:, link], shares), shares, c=COLOURS[link], label=name)
    figure.colorbar(image, ax=maps, label="gain (dB)")
    low, high = cut.get_ylim()
    cut.set(title=f"Snapshot {middle}", xlabel="frequency (cycles a sample)", ylabel="gain (dB)")
    cut.set_ylim(low - 1, high + 1)
    spread.set(title="Fades", xlabel="gain (dB)", ylabel="share of gains below")
    for axes in (cut, spread):
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    return figure
