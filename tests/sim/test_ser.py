# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.pnc.sim.sweep import Tally
from support import DATA, INDOOR, gr_pnc, needs_indoor, refusal, rows_of, sweep

REFERENCE = rows_of((DATA / "ser.csv").read_text())


@pytest.mark.parametrize("name, maps", sorted({(r["constellation"], r["maps"]) for r in REFERENCE}))
def test_agrees_with_the_independent_model(name, maps):
    options = "paper --max-bc-size 4" if maps == "paper-4ary" else maps
    rows = sweep(f"ser --constellation {name} --maps {options} --rician-k 0,5 --min-errors 3000")
    expected = {
        (row["rician_k"], row["snr_db"]): float(row["ser"])
        for row in REFERENCE
        if (row["constellation"], row["maps"]) == (name, maps)
    }
    measured = {(row["rician_k"], row["snr_db"]): float(row["ser"]) for row in rows}
    assert measured == pytest.approx(expected, rel=0.25 if name in ("8psk", "8cross") else 0.1)


@needs_indoor
def test_agrees_on_the_indoor_trace():
    rows = sweep("ser --constellation s4,s8 --maps paper,xor --snr 15,20,25 --trace", INDOOR)
    s4 = [0.1062, 0.0611, 0.0325, 0.1246, 0.0675, 0.0346]
    s8 = [0.2475, 0.1233, 0.0645, 0.3151, 0.1639, 0.0813]
    assert [float(row["ser"]) for row in rows] == pytest.approx(s4 + s8, rel=0.1)


def test_the_seed_decides_the_result_and_the_jobs_do_not():
    line = "ser --snr -5,25 --min-errors 4000 --random-phase"
    one, three, other = (sweep(f"{line} {x}") for x in ("--jobs 1", "--jobs 3", "--seed 1"))
    assert one == three != other


def test_stops_on_errors_or_on_symbols():
    noisy, clean = sweep("ser --snr 0,100 --min-errors 100 --max-symbols 100001")
    assert int(noisy["errors"]) >= 100
    assert int(noisy["decisions"]) < 200_002 == int(clean["decisions"])
    assert float(clean["ser"]) == 0 < float(clean["ser_high"])


def test_the_interval_counts_exchanges_when_both_directions_fail_together():
    rng = np.random.default_rng(7)
    intervals = [Tally(2000, 0, int(n)).interval() for n in rng.binomial(2000, 0.05, 1000)]
    assert 0.94 < np.mean([low < 0.05 < high for low, high in intervals]) < 0.98


def test_writes_a_table_a_file_and_a_plot(tmp_path):
    done = gr_pnc("ser --maps paper,xor --snr 10:20:5 --csv out.csv --plot out.png", cwd=tmp_path)
    assert len(done.stdout.splitlines()) == 7
    assert "6/6" in done.stderr
    assert len(rows_of((tmp_path / "out.csv").read_text())) == 6
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--constellation s4,s9", "s9"),
        ("--maps best", "best"),
        ("--snr 30:10:5", "30:10:5"),
        ("--snr nan", "nan"),
        ("--snr 0:100:1e-9", "1000 points"),
        ("--rician-k -1", "-1"),
        ("--jobs 0", "'0'"),
        ("--max-bc-size 3", "not 3"),
        ("--trace absent.npy", "absent.npy"),
        ("--csv absent/out.csv", "there is no folder 'absent'"),
        ("--plot out.doc", "out.doc"),
    ],
)
def test_bad_options(options, cause):
    assert cause in refusal(f"ser {options}")


@pytest.mark.parametrize(
    "content, cause",
    [
        (np.ones((5, 3)), "(5, 3)"),
        (np.zeros((5, 2, 4)), "zero throughout"),
        (np.full((5, 2, 4), np.nan), "nan"),
        (np.array(["a"]), "holds <U1, not numbers"),
        (np.array([{}]), "holds object, not numbers"),
        (b"1,2\n3,x\n", "line 2"),
        (b"", "no line of numbers"),
    ],
)
def test_bad_traces(tmp_path, content, cause):
    path = tmp_path / "trace.npy"
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        np.save(path, content)
    assert cause in refusal("ser --trace", path)
