# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures. They are drawn without pyplot, so none needs a screen."""
