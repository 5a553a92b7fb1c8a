# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of gr-pnc as ratios to GNU Radio's own blocks, measured in the same run."""
