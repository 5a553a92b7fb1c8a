# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_pnc command: finds the subcommand, and turns errors into one line and a status."""

import argparse
import io
import os
import re
import sys
from importlib import import_module
from typing import Any, NoReturn

from .. import _native
from ..support import interrupts
from ..support.failure import Failure

# Each is a module of `commands` with configure(parser) and run(args).
COMMANDS = {
    "demo": "a short tour that needs no input and no screen",
    "ser": "symbol error rates",
    "fer": "frame error rates over the whole waveform",
    "design": "a codebook for a named set or a file of points",
    "show": "a codebook's properties and picture",
    "paper": "the paper's tables and figures",
    "air": "the virtual air that virtual radios share",
    "node": "one node on one radio",
    "exchange": "swap two files through a simulated relay",
    "doctor": "say what is wrong with an installation",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # lets "--snr -5:10:5" through

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale cannot show
    parser = Parser(prog="gr_pnc", description="Physical-layer network coding for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"gr-pnc {_native.version}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    chosen = "".join(sys.argv[1:2])
    try:
        interrupts.install()
        for name, summary in COMMANDS.items():
            subparser = subparsers.add_parser(name, help=summary)
            if name == chosen:  # The others' imports would only slow the start.
                command = import_module(f".commands.{name}", __package__)
                subparser.description = command.__doc__
                command.configure(subparser)
        args = parser.parse_args()
        status = command.run(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return _fail(chosen, "interrupted", 130)
    except Failure as error:
        return _fail(chosen, str(error), 1)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        return _fail(chosen, cause, 2)
    except ValueError as error:
        return _fail(chosen, str(error), 2)
    except Exception:
        if not interrupts.happened():
            raise
        return _fail(chosen, "interrupted", 130)  # A library was cut short, and says so its way.


def _fail(command: str, cause: str, status: int) -> int:
    print(f"gr_pnc {command}: {' '.join(cause.splitlines())}", file=sys.stderr)
    return status
