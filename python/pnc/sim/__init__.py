# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments: sweeps of error rates and goodput, and whole exchanges on a simulated air."""

from .experiments import fer, goodput, plot, ser

__all__ = ["fer", "goodput", "plot", "ser"]
