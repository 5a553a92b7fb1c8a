# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures of codebooks and traces."""

from typing import TYPE_CHECKING

from ...core.codebook import Codebook, load_codebook
from ...support.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_codebook(book: Codebook | PathLike) -> "Figure":
    """Draws a signal set, its singular fade states, its maps' regions and their cluster distance.

    Args:
        book: a Codebook, a built-in's name or a file.

    Returns:
        A Matplotlib figure with those four axes. Jupyter shows it, and its savefig() writes it.

    Example:
        >>> pnc.plot_codebook("qpsk").axes[1].get_title()
        '12 singular fade states'
    """
    from .fade_plane import codebook_figure  # Matplotlib is slow to import.

    return codebook_figure(load_codebook(book))
