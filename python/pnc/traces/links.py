# SPDX-License-Identifier: GPL-3.0-or-later
"""How a trace's two links compare."""

import numpy as np

from ..support.arrays import Points
from .neighbours import coherence

_ALIKE = 0.9  # as one link is with itself under noise 13 dB down
_MIN_GAINS = 8  # Fewer are alike by chance.


def imbalance_db(gains: Points) -> float:
    """The mean power of B's link over that of A's."""
    a, b = (np.sum(np.square(abs(gains[:, link]), dtype=float)) for link in (0, 1))
    return float(10 * np.log10(b / a))


def remarks_on_links(gains: Points, imbalance: float) -> list[str]:
    remarks, gap = [], f"{abs(imbalance):.1f}"
    if abs(imbalance) >= 1:
        weaker, levels = ("B", f"0,-{gap}") if imbalance < 0 else ("A", f"-{gap},0")
        remarks.append(
            f"link {weaker} is {gap} dB weaker, and is scaled up to the other (to keep that, give "
            f"--link-gains-db={levels})"
        )
    some = gains[:: 1 + len(gains) // 1024].astype(complex)
    if some[:, 0].size >= _MIN_GAINS and coherence(some[:, 0], some[:, 1]) > _ALIKE:
        remarks.append(
            "WARNING: both links are alike, and may be the same one twice "
            "(check --trace-axes and --trace-links)"
        )
    return remarks
