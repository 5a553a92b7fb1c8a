# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables, plots and the paper's figures."""
