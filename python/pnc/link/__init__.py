# SPDX-License-Identifier: GPL-3.0-or-later
"""The link between the three nodes, as state machines without a clock or a socket of their own."""
