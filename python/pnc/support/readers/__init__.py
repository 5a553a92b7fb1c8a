# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' files of numbers, as text tables or named arrays: for points, squares and traces alike."""
