# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command writes, and what it says when it cannot. Most run in this process."""

import io
import json
import os
import sys

import numpy as np
import pytest
from gnuradio.pnc.cli.commands import air, node, ser
from gnuradio.pnc.cli.main import Parser, main
from gnuradio.pnc.sim.curves import sweep_figure
from gnuradio.pnc.sim.results import ResultWriter
from gnuradio.pnc.support import interrupts, progress
from gnuradio.pnc.support.plot_style import save
from support import DATA, command, rows_of

SER = "ser --jobs 1 --max-symbols 1000 --snr 10"


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(interrupts, "install", lambda: None)
    monkeypatch.chdir(tmp_path)

    def run(line, *words):
        monkeypatch.setattr(sys, "argv", ["gr_pnc", *line.split(), *map(str, words)])
        return main(), *capsys.readouterr()

    return run


def parse(module, line):
    parser = Parser()
    module.configure(parser)
    return parser.parse_args(line.split())


@pytest.mark.parametrize(
    "line, name",
    [
        (f"{SER} --csv", "full.csv"),
        (f"{SER} --plot", "full.svg"),
        ("design bpsk --maps xor -o", "full.json"),
        ("node relay --replay heard --log", "full.log"),
    ],
)
def test_a_failed_write_is_named(run, tmp_path, line, name):
    (tmp_path / name).symlink_to("/dev/full")
    for end in ("meta", "data"):
        (tmp_path / f"heard.sigmf-{end}").symlink_to(DATA / f"released/recording-v1.sigmf-{end}")
    status, _, errors = run(line, name)
    assert status == 1
    assert errors.endswith(f": cannot write {name}: No space left on device\n")


@pytest.mark.parametrize("line", ["show s4", "--help", f"{SER} --csv -"])
def test_a_full_standard_output_is_named(run, monkeypatch, line):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        status, _, errors = run(line)
    assert status == 1 and "cannot write standard output: No space" in errors


def test_no_control_code_is_printed(run, tmp_path):
    name, shown = "a\x1b[2J\r\n\x9b\u202eé", r"a\x1b[2J\r\n\x9b\u202eé"
    book = json.loads((DATA / "released/codebook-v1.json").read_text())
    (tmp_path / "book.json").write_text(json.dumps(book | {"name": name}))
    assert shown in run("SHOW book.json")[1]
    for line in ("show", "show s4", "node a --replay"):
        status, _, errors = run(line, name)
        assert status == 2 and shown in errors and errors.count("\n") == 1


def test_no_cell_is_a_formula():
    names, file = ["=2+2", "+a", "-a", "@a", " =a", "a;=b", "a-b"], io.StringIO()
    writer = ResultWriter(file, None)
    for name in names:
        writer.add({"trace": name, "snr_db": -5})
    cells = ["'=2+2", "'+a", "'-a", "'@a", "' =a", "a;'=b", "a-b"]
    assert rows_of(file.getvalue()) == [{"trace": each, "snr_db": "-5"} for each in cells]


def test_a_plot_shows_names_as_they_are(tmp_path):
    names = ["_mine", r"$\nonsense$", r"a\$b"]
    rates = {"snr_db": 1, "ser": 0.1, "ser_low": 0.05, "ser_high": 0.2}
    figure = sweep_figure([{"name": x, "trace": "$^$\x1b", **rates} for x in names], "ser")
    save(figure, tmp_path / "plot.svg")
    assert [each.get_text() for each in figure.axes[0].get_legend().get_texts()] == names
    assert figure.axes[0].get_title() == r"$^$\x1b"


def test_progress_in_a_log_is_plain_lines(capsys, monkeypatch):
    assert list(progress.tracked("ab", "quick")) == ["a", "b"]
    monkeypatch.setattr(progress, "LINE_EVERY_S", 0)
    list(progress.tracked("ab", "slow"))
    assert capsys.readouterr().err == "quick\nslow\nslow: 50% done\nslow: 100% done\n"


@pytest.mark.parametrize(
    "line, files",
    [
        ("a --send x y --send z", "xyz"),
        ("--send x a", "x"),
        ("--send x y a --freq 1e9", "xy"),
        ("--send b a", "b"),
        ("a --send x b", "xb"),
    ],
)
def test_send_takes_several_files(line, files):
    args = parse(node, line)
    assert (args.node, args.send) == ("a", list(files))


def test_a_repeated_option_adds_up_or_is_refused(capsys):
    args = parse(ser, "--snr 1,2 --snr 2,3 --seed 1 --seed 1")
    assert np.array_equal(args.snr_db, [1, 2, 3]) and args.seed == [1]
    for module, line in ((ser, "--jobs 1 --jobs 2"), (air, "--ppm 1,2,3 --ppm 4,5,6")):
        with pytest.raises(SystemExit):
            parse(module, line)
        assert f"{line.split()[0]}: given twice" in capsys.readouterr().err


def test_it_works_without_a_home_folder(tmp_path):
    unset = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    environment = unset | {"HOME": "/proc/no-home", "TMPDIR": str(tmp_path)}
    words = ("gr_pnc", "node", "relay", "--replay", DATA / "released/recording-v1")
    assert "decoded 2" in command(*words, env=environment).stdout
