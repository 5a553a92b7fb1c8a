# SPDX-License-Identifier: GPL-3.0-or-later
"""Reproduces "On Constellations for Physical Layer Network Coded Two-Way Relaying"."""

TITLES = {"qpsk": "QPSK", "s4": "S4", "8psk": "8-PSK", "8cross": "8-cross", "s8": "S8"}
