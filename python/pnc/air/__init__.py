# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated air: its one description, and how an air is opened, changed and disturbed."""

from .faults import inject
from .running import change_air, open_air
from .settings import AIR_KEYWORDS, AirSettings

__all__ = ["AIR_KEYWORDS", "AirSettings", "change_air", "inject", "open_air"]
