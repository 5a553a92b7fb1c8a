# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates and goodput against SNR, and bit error rates against Eb/N0."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..support.plot_style import COLOURS, LINES, MARKERS, new_figure, set_literally
from .sweep import Row

_NAMES = {"ser": "symbol error rate", "ber": "bit error rate", "fer": "frame error rate"}
_PREFIXES = {
    "rician_k": "K = ",
    "max_bc_size": "BC size ≤ ",
    "payload": "payload ",
    "doppler": "Doppler ",
}
_DECIBELS = {"csi_error_db": "CSI error", "link_gain_a_db": "A at", "link_gain_b_db": "B at"}


def _point(row: Row, rate: str) -> list[Any]:
    """The abscissa, the rate, and the ends of its interval."""
    if rate == "ber":  # It has no interval of its own, but never exceeds the symbol error rate.
        return [row["ebn0_db"], row["ber"], row["ber"], row["ber"] or row["ser_high"]]
    return [row[key] for key in ("snr_db", rate, f"{rate}_low", f"{rate}_high")]


def draw_curve(axes: Axes, rows: list[Row], rate: str, style: int, **options: object) -> None:
    """One curve with its 95 % intervals. A point without errors shows as its upper limit."""
    snr, value, low, high = np.array(sorted(_point(row, rate) for row in rows)).T
    seen = value > 0
    colour = COLOURS[style % len(COLOURS)]
    look = {"marker": MARKERS[style % len(MARKERS)], "linestyle": LINES[style // len(COLOURS) % 4]}
    axes.errorbar(
        snr[seen],
        value[seen],
        [(value - low)[seen], (high - value)[seen]],
        color=colour,
        markersize=4,
        markerfacecolor="white",
        linewidth=1.2,
        capsize=0 if rate == "ber" else 2,
        **(look | options),
    )
    axes.errorbar(
        snr[~seen], high[~seen], 0.3 * high[~seen], uplims=True, color=colour, fmt="_", alpha=0.6
    )
    axis = "$E_b/N_0$" if rate == "ber" else "SNR"
    axes.set(yscale="log", xlabel=f"{axis} (dB)", ylabel=_NAMES[rate])
    axes.grid(True, which="major", alpha=0.4)
    axes.grid(True, which="minor", alpha=0.12)


def draw_goodput(axes: Axes, rows: list[Row], style: int, **options: Any) -> None:
    snr, goodput = np.array(sorted([row["snr_db"], row["goodput_bps"]] for row in rows)).T
    look = {"marker": MARKERS[style % len(MARKERS)], "linestyle": LINES[style // len(COLOURS) % 4]}
    colour = COLOURS[style % len(COLOURS)]
    axes.plot(snr, goodput / 1e6, color=colour, markerfacecolor="white", **(look | options))
    axes.set(xlabel="SNR (dB)", ylabel="goodput, both ways together (Mbit/s)")
    axes.grid(True, alpha=0.4)


def _draw_bound(axes: Axes, rows: list[Row]) -> None:
    snr, bound = np.array(sorted({(row["snr_db"], row["bound_bps"]) for row in rows})).T
    axes.plot(snr, bound / 1e6, "_:", color="grey", label="cut-set bound")
    axes.set_ylim(bottom=0)


def sweep_figure(rows: list[Row], rate: str) -> Figure:
    """A curve for each setting. What varies goes in the legend, and the rest in the title."""
    keys = list(rows[0])[: list(rows[0]).index("snr_db")]
    varying = [key for key in keys if len({row[key] for row in rows}) > 1]
    curves = defaultdict(list)
    for row in rows:
        curves[_describe(row, varying)].append(row)
    figure = new_figure(7, 5 + 0.09 * len(curves))  # The legend below needs room.
    axes = figure.subplots()
    for style, curve in enumerate(curves.values()):
        if rate == "goodput_bps":
            draw_goodput(axes, curve, style, label="curve")
        else:
            draw_curve(axes, curve, rate, style, label="curve")  # A leading _ would hide a label.
    if rate == "goodput_bps":
        _draw_bound(axes, rows)
    set_literally(axes.title, _describe(rows[0], [key for key in keys if key not in varying]))
    if varying or rate == "goodput_bps":
        legend = axes.legend(
            fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.12), ncol=2
        )
        for place, label in zip(legend.get_texts(), curves):
            set_literally(place, label or "goodput")
    if axes.get_yscale() == "log":
        low, high = axes.get_ylim()  # Whole decades, so that at least two ticks have labels.
        axes.set_ylim(10 ** np.floor(np.log10(low)), min(10 ** np.ceil(np.log10(high)), 1.1))
    return figure


def _describe(row: Row, keys: list[str]) -> str:
    parts = []
    for key in keys:
        if key in ("random_phase", "perfect_csi", "one_way"):
            parts += [key.replace("_", " ")] if row[key] else []
        elif key in _DECIBELS:
            parts += [f"{_DECIBELS[key]} {row[key]} dB"] if row[key] != "" else []
        elif key == "adapt":
            parts.append("adaptive" if row[key] else "fixed")
        elif key == "relay" and row.get("scheme") == row[key]:
            continue
        elif row[key] != "":
            parts.append(f"{_PREFIXES.get(key, '')}{row[key]}")
    return ", ".join(parts)
