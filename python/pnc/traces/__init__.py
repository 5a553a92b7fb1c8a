# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured channels: reading their files, and telling their axes and bins apart."""

from .loading import BAND_EDGE, TraceFile, load_trace, trace, trace_source

__all__ = ["BAND_EDGE", "TraceFile", "load_trace", "trace", "trace_source"]
