# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole link of three nodes on a simulated air, in one thread."""

from .loopback import Loopback

__all__ = ["Loopback"]
