# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for the signal set, maps and broadcast sets with the lowest symbol error rate."""

import sys
from argparse import ArgumentParser, Namespace

from ...design.search.goal import MAX_PEAK_DB, MAX_RICIAN_K, MAX_SNR_DB, MIN_POINTS, Goal
from ...design.signal_sets import MAX_POINTS
from ...report.properties import describe
from ...sim.set_search import search_file
from ...support.text import printable
from ..options import values
from ..options.sweeping import add_worker_options


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--points",
        type=values.whole(MIN_POINTS, MAX_POINTS),
        required=True,
        metavar="M",
        help=f"the size of the set, from {MIN_POINTS} to {MAX_POINTS}",
    )
    add("--output", "-o", type=values.output_file, required=True, metavar="FILE.json")
    add(
        "--rician-k",
        type=values.real(0, MAX_RICIAN_K),
        default=Goal.rician_k,
        metavar="K",
        help="the linear Rician factor; 0 is Rayleigh (default: %(default)s)",
    )
    add(
        "--snr",
        type=values.real(0, MAX_SNR_DB, "dB"),
        default=Goal.snr_db,
        metavar="DB",
        help="(default: %(default)s)",
    )
    add(
        "--peak-db",
        type=values.real(0, MAX_PEAK_DB, "dB"),
        metavar="DB",
        help="the most power of any point, over the mean (default: no limit)",
    )
    add_worker_options(parser)


def run(args: Namespace) -> None:
    goal = Goal(args.points, args.rician_k, args.snr, args.peak_db)
    outcome = search_file(goal, args.output, args.seed, args.jobs, args.scheduler)
    print(describe(outcome.book))
    print(f"\nsymbol error rates at K = {goal.rician_k:g} and {goal.snr_db:g} dB (95 % intervals)")
    line = "{ser:.3g} ({ser_low:.3g} to {ser_high:.3g}), peak {peak_db:.2f} dB"
    for row in outcome.rows:
        print(f"{printable(str(row['constellation'])):17}", line.format(**row))
    print(f"wrote {args.output}", file=sys.stderr)
