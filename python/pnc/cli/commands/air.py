# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the virtual air, which virtual radios on this machine share without a network port.

It prints the --device that opens each of them.
"""

import json
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ... import _native
from ...radio.virtual_air import GAIN_FAULTS, IDEAL, MAKES, RADIOS, VirtualAir, default_name
from ..options import channel_options, notes, values
from ..options.node_options import add_setting

_T = TypeVar("_T")
_FAULTS = (
    "overflow:RADIO, late:RADIO, fade:SECONDS, step:RADIO:SECONDS, rx-loss:RADIO:SAMPLES, "
    "tx-loss:RADIO:SAMPLES or gain:RADIO:KIND"
)


def _for_each_radio(parse_one: Callable[[str], _T]) -> Callable[[str], list[_T]]:
    def parse(text: str) -> list[_T]:
        if text.count(",") != 2:
            raise ArgumentTypeError(f"expected three values, for A, B and the relay, not '{text}'")
        return [parse_one(part) for part in text.split(",")]

    return parse


def _fault(text: str) -> Callable[[_native.air], None]:
    lost = values.whole(1, 10**7, "samples")
    match text.lower().split(":"):
        case ["fade", time]:
            seconds = values.real(0, 1e6, "seconds")(time)
            return lambda air: air.inject_fade(seconds)
        case ["overflow", radio] if radio in RADIOS:
            return lambda air: air.inject_overflow(radio)
        case ["late", radio] if radio in RADIOS:
            return lambda air: air.inject_late_burst(radio)
        case ["step", radio, time] if radio in RADIOS:
            seconds = values.real(-1000, 1000, "seconds")(time)
            return lambda air: air.inject_clock_step(radio, seconds)
        case ["rx-loss" | "tx-loss" as kind, radio, count] if radio in RADIOS:
            both = (lost(count), 0) if kind == "rx-loss" else (0, lost(count))
            return lambda air: air.inject_loss(radio, *both)
        case ["gain", radio, name] if radio in RADIOS:
            fault = _native.gain_fault.__members__[values.one_of(GAIN_FAULTS)(name)]
            return lambda air: air.inject_gain_fault(radio, fault)
    raise ArgumentTypeError(f"expected {_FAULTS}, not '{text}'")


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--name",
        default=default_name(),
        help="radios choose it with air=NAME (default: %(default)s)",
    )
    add(
        "--radios",
        type=_for_each_radio(values.one_of(MAKES)),
        default=list(IDEAL),
        metavar="A,B,RELAY",
        help=f"each of {', '.join(MAKES)} (default: ideal)",
    )
    add("--json", action="store_true", help="print the three devices as one line of JSON")
    add(
        "--interference",
        type=values.real(0, 0.5),
        default=0,
        metavar="SHARE",
        help="of the time that Wi-Fi-like packets fill (default: 0)",
    )
    add(
        "--interference-db",
        type=values.real(-100, 40, "dB"),
        default=0,
        metavar="DB",
        help="their level, relative to one node's signal (default: 0)",
    )
    add_setting(add, "samp_rate")
    channel_options.add_air_options(parser, coherence=0)
    add(
        "--ppm",
        type=_for_each_radio(values.real(-1000, 1000, "ppm")),
        metavar="A,B,RELAY",
        help="oscillator errors",
    )
    add(
        "--lag",
        type=_for_each_radio(values.real(0, 10000, "samples")),
        metavar="A,B,RELAY",
        help="lags, in samples",
    )
    add_setting(add, "fft_len", "the nodes', which sets the unit of offsets in SPACINGS")
    add("--speed", type=values.real(1e-3, 1e3), default=1, help="of air time (default: 1)")
    add("--real-time", action="store_true", help="never wait for a radio that falls behind")
    add(
        "--duration",
        type=values.real(0, 1e9, "seconds"),
        metavar="SECONDS",
        help="stop at this air time",
    )
    add(
        "--inject",
        type=_fault,
        metavar="FAULT",
        help=f"give a running air {_FAULTS}, and exit",
    )
    parser.set_defaults(receiver_cfo=0, clock_ppm=20, delay=50)


def run(args: Namespace) -> None:
    usual = ArgumentParser()
    configure(usual)
    given = [
        key for key, value in vars(usual.parse_args([])).items() if getattr(args, key) != value
    ]
    for fixed, drawn in (("ppm", "clock_ppm"), ("lag", "delay")):
        if fixed in given and drawn in given and not args.inject:
            notes.note_unused([drawn], f"--{fixed} gives each radio's own")
    if "interference_db" in given and not args.interference and not args.inject:
        notes.note_unused(["interference_db"], "there is no --interference")
    if args.inject:
        others = [key for key in given if key not in ("inject", "name")]
        notes.note_unused(others, "--inject only disturbs an air that is running")
        args.inject(_native.air(args.name))
        return
    options = {
        key: getattr(args, key)
        for key in ("name", "ppm", "lag", "coherence", "speed", "fft_len", "real_time", "seed")
    } | {key: getattr(args, key) for key in ("radios", "interference", "interference_db")}
    channel = channel_options.channel_model(args)
    with VirtualAir(channel, args.samp_rate, **options) as air, suppress(KeyboardInterrupt):
        if args.json:
            print(json.dumps({radio: air.device(radio) for radio in RADIOS}), flush=True)
        else:
            print(*map(air.describe, RADIOS), sep="\n", flush=True)
        print("The air is running; Ctrl-C stops it.", file=sys.stderr)
        air.wait(math.inf if args.duration is None else args.duration)
