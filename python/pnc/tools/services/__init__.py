# SPDX-License-Identifier: GPL-3.0-or-later
"""Ways into the link. The first byte of each PDU says which of them it is for."""
