# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments: sweeps of error rates, and whole exchanges on a simulated air."""
