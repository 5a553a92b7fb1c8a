# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a radio, the virtual air, and recordings."""
