# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows two nodes exchanging data through an adaptive relay, in real flowgraphs."""

from argparse import ArgumentParser, Namespace

from ...report.demo import tour


def configure(parser: ArgumentParser) -> None:
    """The tour has no options."""


def run(args: Namespace) -> None:
    tour()
