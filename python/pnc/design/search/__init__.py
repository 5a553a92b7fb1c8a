# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps of the search for a signal set: starts, scores, improvement and the codebook."""
