# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps, plots, the virtual air and the gr_pnc command."""
