# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks with a Qt display. They stand apart so that importing gnuradio.pnc needs no Qt."""

from ._dashboard import dashboard
from ._map_view import map_view

__all__ = ["dashboard", "map_view"]
