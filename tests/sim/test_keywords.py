# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweeps take what has one meaning, and name any other keyword before they start."""

import inspect
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gnuradio.pnc import sim
from gnuradio.pnc.sim import experiments

SWEEPS = [sim.ser, sim.fer, sim.goodput]
NONSENSE = [abs, {"a": 1}, np.nan, 1j, np.ones((3, 5)), [], b"x", itertools.repeat(1.5)]


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(experiments, "publish", lambda *_: pytest.fail("the sweep began"))


@pytest.mark.parametrize("function", SWEEPS)
def test_nonsense_in_any_keyword_gets_one_line_that_names_it(function, no_work):
    for name, value in itertools.product(inspect.signature(function).parameters, NONSENSE):
        with pytest.raises(ValueError, match=name) as caught:
            function(**{name: value})
        assert "\n" not in str(caught.value) and len(str(caught.value)) < 200


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [
        (sim.ser, "max_symbols", 10.5),
        (sim.ser, "min_errors", 0),
        (sim.ser, "seed", -1),
        (sim.ser, "snr_db", np.inf),
        (sim.ser, "plot", "curves.docx"),
        (sim.ser, "mat", "."),
        (sim.ser, "random_phase", "no"),
        (sim.fer, "frames", np.inf),
        (sim.fer, "frames", True),
        (sim.fer, "doppler", [0, -10]),
        (sim.fer, "fft_len", 100),
        (sim.fer, "cp_len", 60),
        (sim.fer, "payload", 2000),
        (sim.fer, "maps", "bound"),
        (sim.fer, "channel", ["flat", "hilly"]),
        (sim.goodput, "constellation", ["s4", "s8"]),
        (sim.goodput, "scheme", ["xor", "magic"]),
    ],
)
def test_a_value_that_does_not_fit_is_named(function, name, value, no_work):
    with pytest.raises(ValueError, match=name):
        function(**{name: value})


@pytest.mark.parametrize("function", SWEEPS)
def test_an_unknown_keyword_is_named(function):
    with pytest.raises(TypeError, match="unexpected keyword argument 'rice'"):
        function(rice=5)


def test_other_forms_of_a_value_give_the_same_rows(tmp_path):
    plain = sim.ser("s4", [10, 50], max_symbols=100_000, seed=3, rician_k=[0, 2])
    forms = {"max_symbols": 1e5, "seed": np.float32(3), "rician_k": range(0, 3, 2), "jobs": 2.0}
    other = sim.ser(("s4",), np.array([10, 50]), csv=tmp_path / "x.csv", **forms)
    assert pd.DataFrame(other).equals(pd.DataFrame(plain))
    plain = sim.fer("s4", 8, frames=10, payload=100, code_rate="3/4", perfect_csi=True)
    forms = {"payload": np.array(100.0), "code_rate": 0.75, "perfect_csi": np.True_, "relay": None}
    other = sim.fer(Path("s4"), np.int8(8), frames=1e1, **forms)
    assert pd.DataFrame(other).equals(pd.DataFrame(plain))


def test_bins_are_dropped_from_a_trace(tmp_path):
    gains = np.exp(2j * np.pi * np.random.default_rng(0).random((40, 2, 1))) * np.ones(52)
    gains[:, 0, 10:20] *= 0.1
    np.save(tmp_path / "h.npy", gains)
    kept, *dropped = (
        sim.ser("s4", 25, trace=tmp_path / "h.npy", trace_drop=bins, max_symbols=2e4)["errors"][0]
        for bins in ([], range(10, 20), "10-19")
    )
    assert kept > 100 and dropped == [0, 0]


def test_no_seed_is_a_new_one_each_time():
    tables = [sim.ser("s4", [0, 2, 4, 6], seed=None, max_symbols=9000) for _ in range(2)]
    assert tables[0]["errors"].tolist() != tables[1]["errors"].tolist()


def test_an_infinite_rician_factor_is_no_fading():
    table = sim.ser("s4", 8, rician_k=[1e12, np.inf], min_errors=np.inf, max_symbols=2000)
    assert table["rician_k"][1] == np.inf and table["errors"][0] == table["errors"][1] > 0
    assert sim.plot(table).axes[0].get_xticklabels()[1].get_text() == "∞"


def test_goodput_runs_at_the_sample_rate_that_it_is_given():
    options = {"snr_db": 20, "scheme": "xor", "adapt": False, "seconds": 0.5}
    half, usual = (sim.goodput(samp_rate=x, **options)["goodput_bps"][0] for x in (5e5, 1e6))
    assert half == pytest.approx(usual / 2, rel=0.2)


def test_a_plot_takes_any_form_of_a_table_and_names_what_is_wrong():
    table = sim.ser("s4", [5, 10], max_symbols=2000)
    for form in (table[0], list(table), {name: table[name] for name in table.dtype.names}):
        assert sim.plot(form).axes[0].get_ylabel() == "symbol error rate"
    for wrong in (None, "x.csv", [1, 2], np.ones(3), table[:0], table[["snr_db", "ser"]]):
        with pytest.raises(ValueError, match="table"):
            sim.plot(wrong)
    with pytest.raises(ValueError, match="result must be one of ser, ber"):
        sim.plot(table, "fer")
