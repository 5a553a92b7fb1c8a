# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that several commands share, and the parsers of their values."""
