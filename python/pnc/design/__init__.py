# SPDX-License-Identifier: GPL-3.0-or-later
"""From a signal set to a codebook, which is plain data."""
