# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures of a codebook: its points, and the plane of fade states."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ...core.codebook import Codebook
from ...design import quantization
from ...support.arrays import Bools, Points
from ...support.plot_style import COLOURS, new_figure, set_literally

_SHADE = "#d5d5d5"


def codebook_figure(book: Codebook) -> Figure:
    figure = new_figure(10.5, 9.5)
    views = (
        ("Signal set", draw_points),
        (f"{len(book.singular_fade_states)} singular fade states", draw_states),
        ("Regions of the maps; in grey, any map will do", draw_quantization),
        ("Minimum cluster distance of the chosen map", draw_cluster_distance),
    )
    for axes, (title, draw) in zip(figure.subplots(2, 2).flat, views):
        draw(axes, book)
        axes.set_title(title)
    set_literally(figure.suptitle(""), f"{book.name} with {book.maps} maps")
    return figure


def draw_points(axes: Axes, book: Codebook) -> None:
    """Points are labelled with their symbol numbers."""
    _frame(axes, 1.3 * np.abs(book.points).max(), "in-phase", "quadrature")
    axes.grid(alpha=0.3)
    axes.plot(book.points.real, book.points.imag, "o", color=COLOURS[0], markersize=8)
    for index, point in enumerate(book.points):
        axes.annotate(str(index), (point.real, point.imag), (6, 6), textcoords="offset points")


def draw_states(axes: Axes, book: Codebook) -> None:
    sizes = np.unique(np.abs(book.singular_fade_states).round(4))
    _frame(axes, 1.15 * sizes.max())
    for size in sizes if len(sizes) < 16 else [1]:
        axes.add_patch(Circle((0, 0), size, fill=False, color="0.75", linewidth=0.6))
    _mark_states(axes, book, COLOURS[1], 1.5)


def draw_outer_region(axes: Axes, book: Codebook) -> None:
    z = _plane(axes, 1.1 * quantization.shortcut_radii(book.points)[1])
    _shade(axes, z, quantization.in_outer_region(book.points, z))
    _mark_states(axes, book)


def draw_inner_region(axes: Axes, book: Codebook) -> None:
    z = _plane(axes, 2 * quantization.shortcut_radii(book.points)[0])
    _shade(axes, z, quantization.in_inner_region(book.points, z))
    _mark_states(axes, book)


def draw_shortcut(axes: Axes, book: Codebook) -> None:
    inner, outer = quantization.shortcut_radii(book.points)
    _frame(axes, 1.15 * outer)
    axes.set_facecolor(_SHADE)
    for name, radius, fill, colour in (("C1", outer, "white", 0), ("C2", inner, _SHADE, 1)):
        label = f"{name}: |z| = {radius:.3f}"
        axes.add_patch(Circle((0, 0), radius, fc=fill, ec=COLOURS[colour], label=label))
    _mark_states(axes, book)
    axes.legend(loc="upper right", fontsize="small", framealpha=1)


def draw_quantization(axes: Axes, book: Codebook) -> None:
    """A colour for each map. Neighbouring regions that share a square merge."""
    z = _plane(axes, 1.05 * quantization.shortcut_radii(book.points)[1], _pixels(book, 1100))
    anything = quantization.in_outer_region(book.points, z)
    anything |= quantization.in_inner_region(book.points, z)
    maps = np.where(anything, -1, book.select(1, z))
    palette = np.concatenate([colormaps["Set3"].colors[:8], colormaps["Pastel1"].colors[:7]])
    image = palette[maps % len(palette)]
    image[anything] = 0.835
    image[(maps != np.roll(maps, 1, 0)) | (maps != np.roll(maps, 1, 1))] = 0.15
    axes.imshow(image, origin="lower", extent=(*axes.get_xlim(), *axes.get_ylim()))
    _mark_states(axes, book)


def draw_cluster_distance(axes: Axes, book: Codebook) -> None:
    z = _plane(axes, 1.05 * quantization.shortcut_radii(book.points)[1], _pixels(book, 300))
    maps = book.select(1, z)
    distance = np.empty(z.shape)
    for index in np.unique(maps):
        square, where = book.squares[index], maps == index
        distance[where] = quantization.min_cluster_distance(book.points, square, z[where])
    extent = (*axes.get_xlim(), *axes.get_ylim())
    image = axes.imshow(distance, origin="lower", extent=extent, vmin=0)
    axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)))


def _pixels(book: Codebook, most: int) -> int:
    """Fewer where thousands of states make each one slow."""
    return min(most, int((5e8 / len(book.singular_fade_states)) ** 0.5))


def _frame(axes: Axes, reach: float, x: str = "Re z", y: str = "Im z") -> None:
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel=x, ylabel=y)


def _plane(axes: Axes, reach: float, pixels: int = 900) -> Points:
    _frame(axes, reach)
    steps = np.linspace(-reach, reach, pixels)
    return steps + 1j * (steps[:, None] + 1e-5)  # Off the lines of symmetry, where maps tie.


def _shade(axes: Axes, z: Points, region: Bools) -> None:
    axes.contourf(z.real, z.imag, region, [0.5, 1.5], colors=[_SHADE])
    axes.contour(z.real, z.imag, region, [0.5], colors=[COLOURS[0]], linewidths=1)


def _mark_states(axes: Axes, book: Codebook, colour: str = "black", scale: float = 1) -> None:
    states = book.singular_fade_states
    size = scale * min(4, 24 / len(states) ** 0.5 + 0.3)
    axes.plot(states.real, states.imag, "o", color=colour, markersize=size, markeredgewidth=0)
