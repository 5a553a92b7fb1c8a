# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's figures, each as PDF and PNG."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from ...core.codebook import Codebook, load_codebook
from ...sim.curves import draw_curve
from ...support.plot_style import COLOURS, new_figure, save
from ...support.progress import tracked
from ..plots import fade_plane
from . import TITLES
from .curves import RICIAN_KS, SCHEMES, Curves

_VIEWS: dict[str, tuple[str, Callable[[Axes, Codebook], None]]] = {
    "constellation": ("signal set", fade_plane.draw_points),
    "singular_states": ("singular fade states", fade_plane.draw_states),
    "independent_outer": ("outer clustering-independent region", fade_plane.draw_outer_region),
    "independent_inner": ("inner clustering-independent region", fade_plane.draw_inner_region),
    "shortcut": ("where any map will do, by |z| alone", fade_plane.draw_shortcut),
    "quantization": ("channel quantization", fade_plane.draw_quantization),
}


def write_geometry_figures(folder: Path) -> None:
    _save(_phases_figure(), folder / "relay_channel")
    wanted = [(name, view) for name in ("s4", "s8") for view in _VIEWS]
    for name, view in tracked([*wanted, ("8cross", "constellation")], "figures"):
        title, draw = _VIEWS[view]
        figure = new_figure(4.8, 4.8)
        axes = figure.subplots()
        draw(axes, load_codebook(name, "paper"))
        axes.set_title(f"{TITLES[name]}: {title}")
        _save(figure, folder / f"{name}_{view}")


def write_error_figures(folder: Path, curves: Curves) -> None:
    for size, schemes in ((4, list(SCHEMES)[:3]), (8, list(SCHEMES)[3:])):
        figure = new_figure(6.5, 5)
        axes = figure.subplots()
        for k, line in zip(RICIAN_KS, ("-", "--")):
            for style, scheme in enumerate(schemes):
                label = f"{scheme}, K = {k}"
                draw_curve(axes, curves[scheme, k], "ser", style, label=label, linestyle=line)
        axes.set_title(f"{size}-point signal sets, with 95 % intervals")
        axes.legend(fontsize="small", loc="lower left", handlelength=3.5)
        _save(figure, folder / f"ser_{size}_point")


def _phases_figure() -> Figure:
    figure = new_figure(7, 1.5)
    for axes, phase, prime in zip(figure.subplots(1, 2), ("MA", "BC"), ("", "'")):
        for x, name in zip((-2, 0, 2), "ARB"):
            axes.add_patch(Circle((x, 0), 0.35, facecolor="white", edgecolor="black"))
            axes.text(x, 0, name, ha="center", va="center_baseline", fontsize="large")
            if x:
                ends = [(0.8 * x, 0), (0.2 * x, 0)][:: -1 if prime else 1]
                axes.add_patch(
                    FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=14, color=COLOURS[0])
                )
                axes.text(x / 2, 0.18, f"$h{prime}_{name}$", ha="center")
        axes.set(xlim=(-2.6, 2.6), ylim=(-0.5, 0.6), aspect="equal", title=f"{phase} phase")
        axes.set_axis_off()
    return figure


def _save(figure: Figure, stem: Path) -> None:
    for suffix in (".pdf", ".png"):
        save(figure, stem.with_suffix(suffix))
