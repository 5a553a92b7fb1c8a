# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's tables, its squares, and its claims beside the measurements, as Markdown."""

from pathlib import Path

import numpy as np

from ...core.codebook import load_codebook
from ...design.published import printed_squares
from ...support.files import write_whole
from ..properties import properties
from . import TITLES
from .curves import Curves, snr_at

# The paper's claims: a scheme, the one that it is ahead of, the Rician factor, and the gain in dB.
# None is a gain without a figure.
CLAIMS = [
    ("S4", "QPSK, 4-ary BC", 0, 1.0),
    ("S4", "QPSK, 4-ary BC", 5, 1.0),
    ("S4", "QPSK, 5-ary BC", 0, 0.0),
    ("S4", "QPSK, 5-ary BC", 5, 0.0),
    ("S8", "8-PSK", 0, 0.8),
    ("S8", "8-PSK", 5, 1.7),
    ("S8", "8-cross", 0, None),
    ("S8", "8-cross", 5, None),
]
MARGIN_DB = 0.5


def write_tables(folder: Path) -> None:
    text = "# The paper's tables\n"
    for title, names in (("4-point", ("qpsk", "s4")), ("8-point", ("8psk", "8cross", "s8"))):
        facts = [properties(load_codebook(name, "paper")) for name in names]
        text += f"\n## {title} signal sets\n\n" + _table(
            ["", *(TITLES[name] for name in names)],
            ["d_min at unit energy", *(f"{each['d_min']:.4f}" for each in facts)],
            ["singular fade states", *(str(each["singular_states"]) for each in facts)],
            ["largest BC set", *(str(each["bc_sizes"][-1]) for each in facts)],
        )
    for name in ("s4", "s8"):
        text += f"\n## Latin squares of {TITLES[name]}\n\nLabels count from 1, as in the paper.\n"
        for state, square in printed_squares(name):
            rows = "".join(f"    {' '.join(map(str, row))}\n" for row in square + 1)
            text += f"\nh = {complex(state):.4f}\n\n{rows}"
    write_whole(folder / "tables.md", text)


def write_summary(folder: Path, curves: Curves) -> str:
    rows = [["claim", "K", "paper", "at SER 1e-2", "at SER 1e-3", "verdict"]]
    for ahead, behind, k, claimed in CLAIMS:
        gains = [_gain(curves, ahead, behind, k, ser) for ser in (1e-2, 1e-3)]
        measured = [gain for gain, _ in gains if np.isfinite(gain)]
        if claimed is None:
            holds = all(gain > 0 for gain in measured)
        else:
            holds = any(abs(gain - claimed) <= MARGIN_DB for gain in measured)
        verdict = "reproduced" if holds else "**not reproduced**"
        if claimed and min(measured, default=0) > claimed + MARGIN_DB:
            verdict = "exceeded"
        cells = [
            f"{g:+.2f} ± {e:.2f} dB" if np.isfinite(g + e) else "beyond 35 dB" for g, e in gains
        ]
        paper = "ahead" if claimed is None else f"{claimed:g} dB"
        rows.append(
            [
                f"{ahead} over {behind}",
                str(k),
                paper,
                *cells,
                verdict if measured else "not measured",
            ]
        )
    text = (
        "# Claimed and measured gains\n\n"
        + _table(*rows)
        + "\nA gain is the SNR saved at equal symbol error rate, with its 95 % interval.\n"
        f"A figure counts as reproduced within {MARGIN_DB} dB at either rate. The paper does not\n"
        "say at which rate it read its gains, nor how it defines SNR and the Rician phase.\n"
        "It prints no squares for 8-PSK and 8-cross; those here are a SAT solver's, and other\n"
        "valid ones move the curves.\n"
    )
    write_whole(folder / "summary.md", text)
    return text


def _gain(curves: Curves, ahead: str, behind: str, k: int, ser: float) -> tuple[float, float]:
    pair = (curves[ahead, k], curves[behind, k])
    widths = [snr_at(each, ser, "ser_high") - snr_at(each, ser, "ser_low") for each in pair]
    return snr_at(pair[1], ser) - snr_at(pair[0], ser), float(np.linalg.norm(widths)) / 2


def _table(header: list[str], *rows: list[str]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
