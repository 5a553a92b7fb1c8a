# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a node again on what its radio heard, without a flowgraph."""
