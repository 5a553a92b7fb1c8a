# SPDX-License-Identifier: GPL-3.0-or-later
"""Slots, timing and retransmission: state machines with no clock or socket of their own."""
