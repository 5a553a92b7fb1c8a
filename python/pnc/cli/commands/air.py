# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the virtual air, which virtual radios on this machine share without a network port.

Open one with the UHD device arguments type=soapy,driver=pnc,serial=a (or b, or relay).
"""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress

from ... import _native
from ...radio.virtual_air import RADIOS, VirtualAir, default_name
from ..options import channel_options, notes, values
from ..options.node_options import add_setting


def _for_each_radio(low: float, high: float, unit: str) -> Callable[[str], list[float]]:
    def parse(text: str) -> list[float]:
        if text.count(",") != 2:
            raise ArgumentTypeError(f"expected three values, for A, B and the relay, not '{text}'")
        return [values.real(low, high, unit)(part) for part in text.split(",")]

    return parse


def _fault(text: str) -> Callable[[_native.air], None]:
    kind, _, what = text.lower().partition(":")
    if kind == "fade":
        seconds = values.real(0, 1e6, "seconds")(what)
        return lambda air: air.inject_fade(seconds)
    if kind == "overflow" and what in RADIOS:
        return lambda air: air.inject_overflow(what)
    if kind == "late" and what in RADIOS:
        return lambda air: air.inject_late_burst(what)
    raise ArgumentTypeError(f"expected overflow:RADIO, late:RADIO or fade:SECONDS, not '{text}'")


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--name",
        default=default_name(),
        help="radios choose it with air=NAME (default: %(default)s)",
    )
    add_setting(add, "samp_rate")
    channel_options.add_air_options(parser, coherence=0)
    add(
        "--ppm",
        type=_for_each_radio(-1000, 1000, "ppm"),
        metavar="A,B,RELAY",
        help="oscillator errors",
    )
    add(
        "--lag",
        type=_for_each_radio(0, 10000, "samples"),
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
        help="give a running air overflow:RADIO, late:RADIO or fade:SECONDS, and exit",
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
    if args.inject:
        others = [key for key in given if key not in ("inject", "name")]
        notes.note_unused(others, "--inject only disturbs an air that is running")
        args.inject(_native.air(args.name))
        return
    options = {
        key: getattr(args, key)
        for key in ("name", "ppm", "lag", "coherence", "speed", "fft_len", "real_time", "seed")
    }
    channel = channel_options.channel_model(args)
    with VirtualAir(channel, args.samp_rate, **options) as air, suppress(KeyboardInterrupt):
        for radio in RADIOS:
            print(air.describe(radio), flush=True)
        print("The air is running; Ctrl-C stops it.", file=sys.stderr)
        air.wait(math.inf if args.duration is None else args.duration)
