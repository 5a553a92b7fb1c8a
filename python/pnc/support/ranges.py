# SPDX-License-Identifier: GPL-3.0-or-later
"""Ranges of values, as START:STOP:STEP or in MATLAB's order, START:STEP:STOP."""

import math
from collections.abc import Callable, Sequence

MAX_POINTS = 1000


def expand_range(parts: Sequence[float], text: str, note: Callable[[str], None]) -> list[float]:
    """The values, with both ends. `note` hears how the range was read, wherever that is in doubt.

    MATLAB's order holds only where START:STOP:STEP would give one value or none.
    """
    if len(parts) == 2:
        parts, own = (parts[0], 1, parts[1]), 0
    elif len(parts) == 3:
        own = _count(*parts) if parts[2] > 0 else 0
    else:
        raise ValueError(f"expected a range START:STOP:STEP, not '{text}'")
    start, second, third = parts
    matlab = _count(start, third, second)
    in_matlab_order = own < 2 <= matlab
    count, step = (matlab, second) if in_matlab_order else (own, third)
    if not count:
        raise ValueError(f"expected a rising range START:STOP:STEP, not '{text}'")
    if count > MAX_POINTS:
        raise ValueError(f"'{text}' is more than {MAX_POINTS} points")
    decimals = 9 - min(0, math.floor(math.log10(abs(step))))  # enough for steps of nanoseconds
    points = [round(start + i * step, decimals) for i in range(count)]
    reading = f"{count} points from {start:g} to {points[-1]:g}"
    if in_matlab_order:
        note(f"'{text}' is read as in MATLAB, with a step of {step:g}: {reading}")
    elif matlab > own:
        other = f"{start:g}:{third:g}:{second:g}"
        note(f"'{text}' is read as START:STOP:STEP: {reading}. For MATLAB's meaning, write {other}")
    return points


def _count(start: float, stop: float, step: float) -> int:
    steps = (stop - start) / step if step else -1
    return int(min(steps, 1e9) + 1e-9) + 1 if steps >= 0 else 0
