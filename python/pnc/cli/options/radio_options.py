# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a radio and tune it."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields

from ...radio.backend import Tuning
from . import values


def add_radio_options(add: Callable[..., object]) -> None:
    """`add` is the add_argument of a parser or of a group."""
    add("--device", metavar="ARGS", help="as in type=b200, driver=lime or ip:192.168.2.1")
    add("--freq", type=values.real(1, 1e11, "Hz"), metavar="HZ")
    gain = values.real(-100, 100, "dB")
    add("--tx-gain", type=gain, metavar="DB", help="(default: the radio's lowest)")
    add("--rx-gain", type=gain, default=0, metavar="DB", help="(default: 0)")
    add("--antenna", help="for both directions (default: the usual ones of the make)")
    add("--rx-antenna", help="another one for receiving")
    offset = values.real(-1e9, 1e9, "Hz")
    add("--lo-offset", type=offset, default=0, metavar="HZ", help="(default: 0)")
    add("--external-reference", action="store_true", help="lock to the 10 MHz input")


def tuning_of(args: Namespace) -> Tuning:
    return Tuning(**{each.name: getattr(args, each.name) for each in fields(Tuning)})
