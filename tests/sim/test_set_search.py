# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc.cli.commands import search
from gnuradio.pnc.cli.main import Parser
from gnuradio.pnc.design.search.candidates import Candidate, Effort, improve
from gnuradio.pnc.design.search.estimate import Estimate
from gnuradio.pnc.design.search.goal import Goal
from gnuradio.pnc.design.search.lattices import TRIANGULAR, lattice_pieces, linear_squares
from gnuradio.pnc.design.search.packing import limit_peak
from gnuradio.pnc.design.signal_sets import built_in_points
from gnuradio.pnc.design.squares import obeys_exclusive_law
from gnuradio.pnc.sim import set_search
from gnuradio.pnc.sim.symbol_errors import SymbolTrial
from support import complex_normal, load

QUICK = [(4, Effort(2, 0, 256)), (2, Effort(2, 5, 256))]


def ser(name, rician_k, exchanges=100_000):
    return SymbolTrial(load(name), 20, rician_k)(exchanges, 1).rate


@pytest.mark.parametrize("rician_k", [0, 5])
def test_the_estimate_is_a_little_above_the_simulated_rate(rician_k):
    book, goal = load("s8"), Goal(8, rician_k)
    fades = goal.draw_fades(2048, np.random.default_rng(0))
    rate, _ = Estimate(goal, book.squares, book.points).rate(book.points, fades)
    assert 1 < rate / ser("s8", rician_k) < 1.5  # A union bound counts some errors twice.
    assert Estimate(goal, book.squares).rate(book.points, fades)[0] == pytest.approx(rate, rel=1e-3)


def test_moving_the_points_mends_a_squeezed_set():
    book, goal = load("qpsk"), Goal(4)
    squeezed = limit_peak(book.points.real + 0.5j * book.points.imag, goal.peak)
    start = Candidate(squeezed, book.squares, False)
    before, after = (improve(goal, start, [], Effort(0, moves, 1024), 1) for moves in (0, 30))
    assert after.rate < 0.6 * before.rate


def test_linear_squares_obey_the_exclusive_law():
    ((_, coordinates),) = lattice_pieces(7, TRIANGULAR, 1, np.random.default_rng(0))
    squares = linear_squares(coordinates, 9)
    assert {len(np.unique(each)) for each in squares} >= {7, 9}
    assert all(map(obeys_exclusive_law, squares))


@pytest.mark.parametrize("peak", [1, 1.3, 1000])
def test_the_peak_limit_keeps_unit_energy(peak):
    powers = (
        np.abs(limit_peak(np.append(complex_normal(np.random.default_rng(0), 8), 0), peak)) ** 2
    )
    assert powers.mean() == pytest.approx(1) and powers.max() <= peak + 1e-9


def test_the_seed_alone_decides_and_every_node_keeps_the_peak(tmp_path, monkeypatch):
    monkeypatch.setattr(set_search, "_CONFIRMING_ERRORS", 500)
    path, goal = tmp_path / "five.json", Goal(5, snr_db=15, peak_db=0.5)
    first = set_search.search_file(goal, path, 3, jobs=1, plan=QUICK)
    written = path.read_text()
    assert set_search.search_file(goal, path, 3, jobs=2, plan=QUICK).rows == first.rows
    assert path.read_text() == written
    design = pnc.load_codebook(path).design
    sent = [each for maps in design.map_sets.values() for each in maps.bc_sets.values()]
    assert np.abs(np.concatenate([design.points, *sent])).max() ** 2 <= 10**0.05 + 1e-6


def test_an_interrupt_keeps_the_best_so_far(tmp_path, monkeypatch):
    scored = []

    def improve_twice(*arguments):
        if len(scored) == 2:
            raise KeyboardInterrupt
        scored.append(improve(*arguments))
        return scored[-1]

    monkeypatch.setattr(set_search, "improve", improve_twice)
    with pytest.raises(KeyboardInterrupt):
        set_search.search_file(Goal(4), tmp_path / "x.json", jobs=1, plan=QUICK)
    best = min(scored, key=lambda each: each.rate)
    assert np.allclose(pnc.load_codebook(tmp_path / "x.json").points, best.points)


def test_the_command_compares_the_winner_with_the_built_ins(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(set_search, "usual_plan", lambda size: QUICK)
    parser = Parser()
    search.configure(parser)
    search.run(parser.parse_args(f"--points 4 --snr 10 -o {tmp_path}/mine.json".split()))
    lines = capsys.readouterr().out.split("intervals)\n")[1].splitlines()
    rates = {line.split()[0]: float(line.split()[1]) for line in lines}
    assert list(rates) == ["mine", "s4", "qpsk", "4pam"]
    assert rates["mine"] < 1.05 * rates["qpsk"] < rates["4pam"]


@pytest.mark.parametrize("bad", [{"points": 2}, {"rician_k": -1}, {"peak_db": float("nan")}])
def test_a_goal_out_of_range_is_refused(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be from"):
        Goal(**{"points": 8} | bad)


@pytest.mark.parametrize(
    ("found", "rival", "share", "exchanges"),
    [("opt8", "s8", 0.8, 1_000_000), ("opt16", "16qam", 0.9, 300_000)],
)
def test_the_shipped_sets_beat_their_rivals(found, rival, share, exchanges):
    assert np.allclose(load(found).points, built_in_points(found), rtol=0, atol=1e-9)
    assert ser(found, 5, exchanges) <= share * ser(rival, 5, exchanges)


def test_opt8_is_no_worse_than_s8_under_rayleigh_fading():
    assert ser("opt8", 0) <= ser("s8", 0)
