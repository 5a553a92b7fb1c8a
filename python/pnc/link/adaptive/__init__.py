# SPDX-License-Identifier: GPL-3.0-or-later
"""The link that chooses its own rates, strategy and slots. docs/adapting.md describes it."""
