# SPDX-License-Identifier: GPL-3.0-or-later
"""What there is to know about a codebook, as data and as text."""

from collections import Counter
from typing import Any

import numpy as np

from ..core.codebook import Codebook
from ..design.fade_states import shortcut_radii
from ..design.signal_sets import smallest_distance
from ..design.squares import count_labels
from ..design.storage import to_pairs
from ..design.symmetry import find_symmetries
from ..support.text import printable


def properties(book: Codebook) -> dict[str, Any]:
    design = book.design
    symmetries = find_symmetries(book.points)
    left = book.singular_states_left()
    needs = Counter(zip(design.fewest_labels.tolist(), design.proven.tolist()))
    return {
        "name": book.name,
        "maps": book.maps,
        "maps_available": list(design.map_sets),
        "points": to_pairs(book.points),
        "d_min": smallest_distance(book.points),
        "turns": sum(not each.conjugate and not each.invert for each in symmetries),
        "mirror": any(each.conjugate for each in symmetries),
        "singular_states": len(design.states),
        "singular_states_removed": len(design.states) - len(left),
        "singular_states_left": to_pairs(np.round(left, 9) + 0.0),
        "shortcut_radii": list(shortcut_radii(book.points)),
        "squares": len(book.squares),
        "bc_sizes": np.unique(count_labels(book.squares)).tolist(),
        "fewest_labels": [
            {"labels": labels or None, "proven": proven, "states": count}
            for (labels, proven), count in sorted(needs.items())
        ],
    }


def describe(book: Codebook) -> str:
    facts = properties(book)
    inner, outer = facts["shortcut_radii"]
    lines = [
        ("codebook", f"{book.name}, with {', '.join(facts['maps_available'])} maps"),
        ("points", f"{len(book.points)}, d_min = {facts['d_min']:.4f}"),
        ("symmetry", f"{facts['turns']}-fold turn, {'a' if facts['mirror'] else 'no'} mirror"),
        ("singular states", str(facts["singular_states"])),
    ]
    for need in facts["fewest_labels"]:
        verdict = "proven minimal" if need["proven"] else "the best found, not proven minimal"
        outcome = f"{need['labels']} labels: {verdict}" if need["labels"] else "no square found"
        lines.append((f"  {need['states']} of them", outcome))
    lines += [
        ("map matters for", f"{inner:.4f} < |z| < {outer:.4f}"),
        (
            f"{book.maps} maps",
            f"{facts['squares']}, removing {facts['singular_states_removed']} states",
        ),
        ("broadcast sizes", ", ".join(map(str, facts["bc_sizes"]))),
    ]
    if book.maps == "custom" and (left := facts["singular_states_left"]):
        shown = ", ".join(f"{complex(*each):.4g}" for each in left[:12])
        more = f" and {len(left) - 12} more, which show --json lists" if len(left) > 12 else ""
        lines.append(("states left", shown + more))
    return "\n".join(f"{key:18}{printable(value)}" for key, value in lines)
