# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_pnc command. It reads arguments, calls one function and prints."""
