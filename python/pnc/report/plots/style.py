# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that all figures share."""

from matplotlib.figure import Figure

from ...support import interrupts
from ...support.files import PathLike

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"
LINES = ("-", "--", ":", "-.")


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, path: PathLike) -> None:
    with interrupts.held():  # A file is finished once it is begun.
        figure.savefig(path, dpi=150)
