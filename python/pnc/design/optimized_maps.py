# SPDX-License-Identifier: GPL-3.0-or-later
"""Maps chosen to minimise a union bound on the error rate, and looked up in a table over z."""

import heapq
from collections.abc import Callable

import numpy as np

from ..support.arrays import Bools, Ints, Points, Reals
from . import fade_grid
from .annealing import grow_squares
from .bc_sets import broadcast_sets
from .error_bound import ErrorBound
from .fade_states import SingularStates, shortcut_radii
from .model import MapSet
from .squares import count_labels, relabel
from .symmetry import Symmetry

BATCHES = 20
_CANDIDATES = 10_000


def grow_candidates(
    points: Points, symmetries: list[Symmetry], advance: Callable[[int], object]
) -> list[Ints]:
    """Squares grown at random fade states, with their images. `advance` counts BATCHES."""
    # Long tails let distant cells guide the annealing once the close ones are placed.
    bounds = [ErrorBound(points, ((snr, 1.0),), diversity=1.5) for snr in (25.0, 80.0)]
    rng = np.random.default_rng(0)
    spread = np.log(shortcut_radii(points)[1])
    count = min(len(points) ** 3, 32, _CANDIDATES // BATCHES // len(symmetries))
    squares: list[Ints] = []
    for batch in range(BATCHES):
        z = np.exp(rng.triangular(-spread, 0, spread, count) + 2j * np.pi * rng.random(count))
        for square in grow_squares(bounds[batch % 2].affinities(z), rng):
            squares += [symmetry.carry_square(square) for symmetry in symmetries]
        advance(1)
    return squares


def optimized_map_set(
    points: Points,
    states: SingularStates,
    candidates: list[Ints],
    max_maps: int | None,
    bc_sets: dict[int, Points] | None = None,
) -> MapSet:
    """Picks squares from the candidates and tabulates them. The first candidate is map 0.

    `bc_sets`, with a set for each size of square, replaces the usual broadcast sets.
    """
    distinct = {relabel(each).tobytes(): relabel(each) for each in candidates}
    squares = np.array(list(distinct.values()))
    judge = _Judge(points, states, squares, bc_sets)
    errors, removes, grid = judge.errors, judge.removes, judge.grid
    budget = max_maps or 64 * len(points)
    chosen = [0]
    covered = removes[0].copy()
    for state in np.flatnonzero(removes.any(axis=0)):
        if not covered[state] and len(chosen) < budget:
            able = np.flatnonzero(removes[:, state]).tolist()
            chosen.append(able[errors(able, states.values[[state]]).argmin()])
            covered |= removes[chosen[-1]]
    sample = grid[::3, ::3].ravel()
    likelihood = 1 / np.cosh(np.log(np.abs(sample))) ** 2  # of log |z| under Rayleigh fading
    _add_best(chosen, errors(slice(None), sample) * likelihood.astype(np.float32), budget)
    return judge.map_set(chosen)


def custom_map_set(points: Points, states: SingularStates, squares: Ints) -> MapSet:
    """Keeps all of the squares in their order, and tabulates the best for each fade state."""
    return _Judge(points, states, squares).map_set(list(range(len(squares))))


class _Judge:
    """Weighs a stack of squares by the union bound."""

    def __init__(
        self,
        points: Points,
        states: SingularStates,
        squares: Ints,
        bc_sets: dict[int, Points] | None = None,
    ) -> None:
        self._states, self._squares, self._sizes = states, squares, count_labels(squares)
        sizes = np.unique(self._sizes).tolist()
        self._bc_sets = bc_sets or broadcast_sets(points, sizes, repack=True)
        self._bound = ErrorBound(points)
        self._split_pairs = self._bound.split_pairs(squares)
        by_size = {n: self._bound.broadcast_errors(each) for n, each in self._bc_sets.items()}
        self._broadcast = np.array([by_size[n] for n in self._sizes], dtype=np.float32)[:, None]
        self._radius = shortcut_radii(points)[1]
        self.removes = np.array([states.removed_by(square) for square in squares])
        self.grid = fade_grid.centres(self._radius)

    def errors(self, chosen: list[int] | slice, z: Points) -> Reals:
        return self._bound.relay_errors(self._split_pairs[chosen], z) + self._broadcast[chosen]

    def map_set(self, chosen: list[int]) -> MapSet:
        costs, sizes = self.errors(chosen, self.grid.ravel()), self._sizes[chosen]
        cells = _cells_of(self._states, self._radius)
        tables: dict[int, Ints] = {}
        for size in np.unique(sizes).tolist():
            allowed = np.flatnonzero(sizes <= size)
            table = _tabulate(costs[allowed], self.removes[chosen][allowed], cells)
            tables[size] = allowed[table].reshape(self.grid.shape)
        bc_sets = {size: self._bc_sets[size] for size in tables}
        return MapSet(self._squares[chosen], bc_sets, int(sizes.argmin()), tables=tables)


def _add_best(chosen: list[int], costs: Reals, budget: int) -> None:
    """Adds the square that saves the most, again and again. Savings only shrink, so a square whose
    fresh saving tops the others' stale ones is the best."""
    best = costs[chosen].min(axis=0)
    worthwhile = 1e-6 * best.sum()
    queue = [(-np.inf, index) for index in range(len(costs))]
    while queue and len(chosen) < budget:
        _, index = heapq.heappop(queue)
        saving = float(np.maximum(best - costs[index], 0).sum())
        if saving <= worthwhile:
            continue
        if queue and saving < -queue[0][0]:
            heapq.heappush(queue, (-saving, index))
        else:
            chosen.append(index)
            best = np.minimum(best, costs[index])


def _cells_of(states: SingularStates, radius: float) -> dict[int, list[int]]:
    """The states in each grid cell that has any. One on a border counts on both sides."""
    cells: dict[int, list[int]] = {}
    for nudge in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j):
        for state, cell in enumerate(fade_grid.locate(states.values * (1 + 1e-5 * nudge), radius)):
            cells.setdefault(int(cell), []).append(state)
    return cells


def _tabulate(costs: Reals, removes: Bools, cells: dict[int, list[int]]) -> Ints:
    """The cheapest square for each cell, among those that remove the most of its states."""
    table = costs.argmin(axis=0)
    for cell, states in cells.items():
        removed = removes[:, states].sum(axis=1)
        table[cell] = np.where(removed == removed.max(), costs[:, cell], np.inf).argmin()
    return table
