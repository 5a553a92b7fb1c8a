# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say how to read a trace."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ...support.files import protect_inputs
from ...traces import TraceFile
from ...traces.bins import ORDERS
from ...traces.keywords import HINTS
from ...traces.packing import AXES
from . import values

TRACE_HELP = "measured channels instead: a .npy, .npz, .mat or CSV file"


def add_trace_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading a trace, where its file leaves a doubt").add_argument
    add("--trace-variable", metavar="NAME", help="the array in a .mat or .npz file, or A's,B's")
    add(
        "--trace-axes",
        metavar="LIST",
        help=f"the array's axes in order, of {', '.join(AXES)}; link=3 gives a size",
    )
    add(
        "--trace-links",
        type=lambda text: [values.whole(0)(part) for part in text.split(",")],
        metavar="A,B",
        help="two of more links, counted from 0",
    )
    add(
        "--trace-bins",
        type=values.one_of((*ORDERS, "centered")),
        metavar="ORDER",
        help="centred (lowest frequency first) or fft (DC first)",
    )
    add(
        "--trace-drop",
        metavar="LIST",
        help="bins to leave out, counted from 0 as in the file, such as 0,1,27-37; "
        "none keeps even those that look like junk",
    )


def trace_file(args: Namespace, path: str | None) -> TraceFile | None:
    """Refuses hints without a trace, and outputs that would replace it."""
    hints = {name: getattr(args, f"trace_{name}") for name in HINTS}
    if path is None:
        for name, value in hints.items():
            if value is not None:
                raise ValueError(f"--trace-{name} needs a trace, and none is given")
        return None
    if not path:
        raise ValueError("--trace needs the name of a file")
    for option in ("csv", "mat", "plot"):
        if isinstance(output := getattr(args, option, None), Path):
            protect_inputs(f"--{option}", output, path)
    return TraceFile(path, **hints)


def with_trace(args: Namespace, keywords: dict[str, Any]) -> dict[str, Any]:
    """A sweep's keywords, with the trace and its hints as one."""
    others = {key: value for key, value in keywords.items() if not key.startswith("trace_")}
    return others | {"trace": trace_file(args, args.trace)}
