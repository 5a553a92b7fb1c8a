# SPDX-License-Identifier: GPL-3.0-or-later
"""What the host sends through a node, and the status line.

The first byte of each PDU says which way in (a file, UDP or TUN) it is for.
"""
