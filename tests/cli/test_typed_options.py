# SPDX-License-Identifier: GPL-3.0-or-later
"""Options as people type them."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from importlib import import_module

import pytest
from gnuradio import pnc
from gnuradio.pnc.cli.options import notes, values
from gnuradio.pnc.support.units import parse_quantity
from support import DATA, ROOT, gr_pnc


def parsed(line):
    name, *words = line.split()
    parser = ArgumentParser()
    import_module(f"gnuradio.pnc.cli.commands.{name}").configure(parser)
    return parser.parse_args(words)


@pytest.mark.parametrize(
    "line, key, value",
    [
        ("ser --constellation QPSK,16-QAM,8_psk", "constellation", ["qpsk", "16qam", "8psk"]),
        ("ser --maps XOR,Paper", "maps", ["xor", "paper"]),
        ("ser --max-symbols 2M", "max_symbols", [2_000_000]),
        ("ser --snr 10dB,12.5", "snr_db", [10, 12.5]),
        ("fer --code-rate 0.5", "code_rate", ["1/2"]),
        ("fer --code-rate .75", "code_rate", ["3/4"]),
        ("fer --code-rate 1", "code_rate", ["none"]),
        ("fer --channel Multi-Path", "channel", ["multipath"]),
        ("node A --freq 2.45G", "freq", 2.45e9),
        ("node Relay --freq 2450MHz", "freq", 2.45e9),
        ("node a --freq 2.45ghz", "freq", 2.45e9),
        ("node a --samp-rate 1M", "samp_rate", 1e6),
        ("node a --samp-rate 1.92MS/s", "samp_rate", 1.92e6),
        ("node a --lead-ms 0.06s", "lead_ms", 60),
        ("node a --pad-us 50µs", "pad_us", 50),
        ("node a --duration 500ms", "duration", 0.5),
        ("node relay --payload 1.2kB --scheme XOR", "payload", 1200),
    ],
)
def test_spellings(line, key, value):
    assert getattr(parsed(line), key) == value


@pytest.mark.parametrize(
    "text, unit, cause",
    [
        ("1m", "Hz", "milli or mega"),
        ("2,45G", "Hz", "comma"),
        ("5m", "seconds", "does not fit"),
        ("10dBm", "dB", "'dBm'"),
        ("20ms", "Hz", "does not fit"),
        ("1e999999999", "", "too large"),
        ("nan", "", "not a number"),
    ],
)
def test_what_is_ambiguous_is_named(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, unit)


@pytest.mark.parametrize(
    "text, points, note",
    [
        ("0:5:30", range(0, 31, 5), "as in MATLAB"),
        ("10:2:20", range(10, 21, 2), "as in MATLAB"),
        ("10:10:30", [10, 20, 30], "as in MATLAB"),
        ("30:-10:0", [30, 20, 10, 0], "as in MATLAB"),
        ("8:11", range(8, 12), "step of 1"),
        ("-10:5:10", [-10, 0], "write -10:10:5"),
        ("[0 5 10]", [0, 5, 10], ""),
        ("0:30:5", range(0, 31, 5), ""),
        ("-5:10:5", [-5, 0, 5, 10], ""),
        ("10:10:5", [10], ""),
    ],
)
def test_ranges(capsys, text, points, note):
    assert values.snr_points(text) == list(points)
    said = capsys.readouterr().err
    assert note in said if note else not said


@pytest.mark.parametrize("text", ["30:10:5", "0:1e-9:30", "1:2:3:4", "5:0:0"])
def test_bad_ranges(text):
    with pytest.raises(ArgumentTypeError, match=text):
        values.snr_points(text)


def test_python_takes_the_same_names():
    assert repr(pnc.load_codebook("16-QAM", "XOR")) == "<16qam xor>"
    assert pnc.channel_model("Multipath").profile == "multipath"
    assert pnc.end_node("QPSK", "B", 1e6).stats()["node"] == "b"
    typed = pnc.relay_node("S4", 1e6, mode="Denoise", scheme="XOR", code_rate=0.75)
    exact = pnc.relay_node("s4", 1e6, scheme="xor", code_rate="3/4")
    assert typed.slots_per_second() == exact.slots_per_second()
    assert pnc.burst_tx("S4", "A", "0.75").faults() == pnc.burst_relay("s4", "AUTO").faults() == {}


def test_a_file_keeps_a_name_that_resembles_a_built_in(tmp_path, monkeypatch):
    (tmp_path / "S8").write_bytes((DATA / "released" / "codebook-v1.json").read_bytes())
    monkeypatch.chdir(tmp_path)
    assert len(pnc.load_codebook("S8").points) == 4


def test_an_overruled_setting_is_named(capsys):
    notes.note_overruled({"scheme": "xor", "relay": "denoise", "guard": 10})
    said = capsys.readouterr().err
    assert "--relay has no effect" in said and "240 samples" in said


@pytest.mark.parametrize(
    "line, said",
    [
        ("node a --scheme xor --payload 100", "--scheme, --payload have no effect"),
        ("air --name absent --inject fade:1 --speed 2", "--speed has no effect"),
    ],
)
def test_an_unused_option_is_named(line, said):
    assert said in gr_pnc(line, status=2).stderr


def test_the_manual_has_the_impairments_defaults():
    page = (ROOT / "docs" / "air.md").read_text().replace("−", "-")
    rows = re.findall(r"^\| `--([\w-]+)` \| ([-\d.]+) \| ([-\d.]+) \|", page, re.M)
    assert len(rows) >= 9
    for flag, usual, in_air in rows:
        for line, value in (("fer", usual), ("exchange x y --out z", usual), ("air", in_air)):
            assert getattr(parsed(line), flag.replace("-", "_")) == float(value)
