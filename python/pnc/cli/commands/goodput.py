# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the goodput of the whole link under full load, on a simulated air at 1 Msps."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from ... import sim
from ...link.settings import RELAY, SETTINGS, SHARED, NodeSettings
from ...sim import keywords
from ...sim.link_goodput import COHERENCE, SCHEMES, SECONDS
from ..options import channel_options, node_options, notes, values
from ..options.sweeping import add_snr_and_outputs, sweep_keywords

_SWEPT = {"scheme": SCHEMES, "relay": (NodeSettings.relay,)}


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    for name, default in _SWEPT.items():
        choices = SETTINGS[name].choices
        add(
            f"--{name}",
            type=values.list_of(values.one_of(choices)),
            default=list(default),
            metavar="LIST",
            help=f"of {', '.join(choices)} (default: {','.join(default)})",
        )
    add(
        "--adapt",
        action=BooleanOptionalAction,
        default=True,
        help="every scheme chooses its own rates, or keeps the fixed settings",
    )
    add_snr_and_outputs(parser, "5:25:5")
    add(
        "--seconds",
        type=values.number(keywords.SECONDS),
        default=SECONDS,
        help="of air time in a run, after one for the start (default: %(default)g)",
    )
    add(
        "--draws",
        type=values.number(keywords.DRAWS),
        default=1,
        metavar="N",
        help="runs for each point, each with other radios and echoes (default: 1)",
    )
    add("--one-way", action="store_true", help="only A has data to send")
    channel_options.add_channel_options(parser, values.list_of(values.one_of(keywords.PROFILES)))
    channel_options.add_coherence_option(parser, COHERENCE)
    add = parser.add_argument_group("the waveform, and the fixed settings").add_argument
    for name, setting in SETTINGS.items():
        if setting.scope in (SHARED, RELAY) and name not in (*_SWEPT, "adapt"):
            node_options.add_setting(add, name, optional=True)
    channel_options.add_impairment_options(parser, "radio")


def run(args: Namespace) -> None:
    given = node_options.given_settings(args)
    notes.note_overruled({name: value for name, value in given.items() if name not in _SWEPT})
    sim.goodput(**sweep_keywords(args))
