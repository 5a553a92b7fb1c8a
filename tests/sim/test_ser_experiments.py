# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit error rates, Eb/N0, imperfect estimates and unequal links."""

import numpy as np
import oracle
import pytest
from gnuradio.pnc import sim
from gnuradio.pnc.cli.commands import ser as command
from gnuradio.pnc.cli.main import Parser
from support import load, rows_of


def run(line):
    command.configure(parser := Parser())
    command.run(parser.parse_args(line.split()))


@pytest.mark.parametrize(
    "name, snr_db, options",
    [
        ("s8", 13, {}),
        ("s4", 20, {"csi_error_db": -12}),
        ("s4", 12, {"link_gains_db": (3, -6)}),
        ("qpsk", 18, {"csi_error_db": -15, "link_gains_db": (-5, 2)}),
    ],
)
def test_the_rates_agree_with_the_oracle(name, snr_db, options):
    (row,) = sim.ser(name, snr_db, rician_k=5, min_errors=20_000, progress=False, **options)
    expected = oracle.error_rates(load(name), 12_000, snr_db, 5, **options)
    assert (row["ser"], row["ber"]) == pytest.approx(expected, rel=0.06)


def test_the_bound_suffers_from_poor_estimates_but_stays_below_the_maps():
    options = {"maps": ["bound", "optimized"], "csi_error_db": [-100, -12], "min_errors": 2000}
    exact, poor, _, maps = sim.ser("s4", 15, rician_k=5, progress=False, **options)["ser"]
    assert 2 * exact < poor < maps


def test_seeded_results_and_their_columns_are_as_released(capsys):
    run("--maps paper,bound --snr 12 --max-symbols 20000 --csv -")
    rows = rows_of(capsys.readouterr().out)
    assert [int(row["errors"]) for row in rows] == [5223, 5962]
    assert list(rows[0])[6:] == [
        "snr_db",
        "ser",
        "ser_low",
        "ser_high",
        "errors",
        "decisions",
        "ber",
        "ebn0_db",
    ]


def test_ebn0_takes_the_place_of_the_snr(capsys):
    run("--constellation bpsk,s8 --ebn0 7 --link-gains-db 0,0 --max-symbols 5000 --csv -")
    two, eight = rows_of(capsys.readouterr().out)
    assert two["ebn0_db"] == two["snr_db"] == eight["ebn0_db"] == "7"
    assert two["ber"] == two["ser"]
    assert float(eight["snr_db"]) == pytest.approx(7 + 10 * np.log10(3), abs=1e-4)
    (same,) = sim.ser("s8", float(eight["snr_db"]), max_symbols=5000, progress=False)
    assert (same["ber"], same["ebn0_db"]) == (float(eight["ber"]), 7)


def test_bit_error_rates_are_drawn_against_ebn0():
    from gnuradio.pnc.sim.curves import sweep_figure

    row = {"csi_error_db": -9, "snr_db": 8, "ser_high": 0.3, "ber": 0.1, "ebn0_db": 5}
    (axes,) = sweep_figure([row], "ber").axes
    assert axes.lines[0].get_xydata().tolist() == [[5, 0.1]]
    assert (axes.get_xlabel(), axes.get_title()) == ("$E_b/N_0$ (dB)", "CSI error -9 dB")


def test_options_that_do_not_fit(capsys):
    with pytest.raises(ValueError, match="not both"):
        run("--snr 10:30:5 --ebn0 5")
    with pytest.raises(SystemExit):
        run("--link-gains-db 3")
    assert "two numbers" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["qpsk", "s4", "s8", "16qam"])
@pytest.mark.parametrize(("snr_db", "links_db"), [(100, (0, 0)), (180, (0, -55)), (180, (-70, 0))])
def test_the_arithmetic_leaves_no_error_floor(name, snr_db, links_db):
    options = {"link_gains_db": links_db, "max_symbols": 300_000, "progress": False}
    assert sim.ser(name, snr_db, **options)["errors"].tolist() == [0]
