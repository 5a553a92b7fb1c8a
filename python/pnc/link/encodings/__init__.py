# SPDX-License-Identifier: GPL-3.0-or-later
"""Between what the nodes tell each other and the control bytes of their bursts."""

from ..grants import Beacon
from ..layouts import Layouts
from .adaptive import AdaptiveEncoding
from .encoding import Encoding
from .fixed import FixedEncoding

__all__ = ["AdaptiveEncoding", "Encoding", "FixedEncoding", "parse_beacon"]


def parse_beacon(data: bytes, layouts: Layouts) -> tuple[Encoding, Beacon] | None:
    """Takes any bytes."""
    return AdaptiveEncoding.parse(data, layouts) or FixedEncoding.parse(data, layouts)
