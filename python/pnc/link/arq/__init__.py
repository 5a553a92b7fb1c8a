# SPDX-License-Identifier: GPL-3.0-or-later
"""Automatic repeat request (ARQ) between the two end nodes. The relay takes no part in it."""
