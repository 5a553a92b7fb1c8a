# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that all figures share."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.text import Text

from . import interrupts
from .files import PathLike, write_whole
from .text import printable

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"
LINES = ("-", "--", ":", "-.")


class _ShownFigure(Figure):
    """Jupyter shows it as a picture, even though pyplot has never heard of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return _ShownFigure(figsize=(width, height), layout="constrained")


def set_literally(place: Text, text: str) -> None:
    """Shows users' text as it is, where Matplotlib would take it for markup."""
    place.set(text=printable(text), parse_math=False, usetex=False)


def save(figure: Figure, path: PathLike) -> None:
    with interrupts.held():  # A file is finished once it is begun.
        image = io.BytesIO()
        figure.savefig(image, format=Path(path).suffix[1:].lower() or None, dpi=150)
        write_whole(path, image.getvalue())
