# SPDX-License-Identifier: GPL-3.0-or-later
"""The listener takes steady tones out of what the receivers get."""

import numpy as np
import pytest
from gnuradio.pnc import _native, sim

CYCLE, WINDOW, SILENCE = 20_000, 12_000, 120
TIME = np.arange(30 * CYCLE)
HEARD = TIME % CYCLE < WINDOW
LATE = TIME[HEARD] > 22 * CYCLE


def bursts():
    """Of unit power and 25 dB above the noise, with a short silence before each."""
    noise = np.random.default_rng(1).normal(size=(len(TIME), 2)) @ [1, 1j] / np.sqrt(2)
    return noise * np.where(TIME % CYCLE < SILENCE, 10 ** (-25 / 20), 1)


def tone(level_db, freq, phase=0):
    return 10 ** (level_db / 20) * np.exp(2j * np.pi * freq * TIME + 1j * phase)


def listen(stream, piece=CYCLE):
    listener, stream = _native.listener(), stream.astype(np.complex64)
    listener.set_alarm(2 * len(stream))
    listener.set_polling(0, keep_samples=True)
    for start in range(0, len(stream), CYCLE):
        listener.set_window(start, start + WINDOW, [])
        for at in range(start, start + CYCLE, piece):
            listener.push(stream[at : min(at + piece, start + CYCLE)])
    return listener.take_samples(), listener.tones


def left_db(added):
    cleaned, _ = listen(bursts() + added)
    return 10 * np.log10(np.mean(np.abs(cleaned - bursts()[HEARD])[LATE] ** 2))


def test_samples_without_a_tone_pass_untouched():
    stream = (bursts() + tone(-30, 0)).astype(np.complex64)
    cleaned, tones = listen(stream)
    assert tones == []
    assert np.array_equal(cleaned, stream[HEARD])


@pytest.mark.parametrize("level_db", [-20, 10])
@pytest.mark.parametrize("freq", [0.125, -0.3123, 0.001])
def test_a_tone_is_cancelled(level_db, freq):
    assert left_db(tone(level_db, freq)) < -33


@pytest.mark.parametrize("level_db", [-20, 0])
@pytest.mark.parametrize("freq", [1.1e-4, -4.2e-4])
def test_a_tone_is_told_from_the_dc_offset_beside_it(level_db, freq):
    assert left_db(tone(level_db, freq) + tone(-30, 0, phase=1)) < -36


def test_four_tones_are_told_apart():
    tones = [(-0.2, 10), (0.1, 0), (0.105, -6), (0.4, -15)]
    _, found = listen(bursts() + sum(tone(level_db, freq) for freq, level_db in tones))
    assert np.all(np.abs(np.array(sorted(found)) - tones) < [1e-5, 1])


@pytest.mark.parametrize(
    ("change", "most_db"), [("onset", -30), ("jump", -30), ("drift", -24), ("phase noise", -18)]
)
def test_a_tone_that_changes_is_followed(change, most_db):
    later = TIME > 10.3 * CYCLE
    steps = np.random.default_rng(2).normal(size=len(TIME))
    factor = {
        "onset": later,
        "jump": np.where(later, -2, 1),
        "drift": np.exp(1j * np.pi * 1e-10 * TIME**2),
        "phase noise": np.exp(2e-3j * np.cumsum(steps)),
    }[change]
    assert left_db(tone(0, 0.2) * factor) < most_db


def test_a_tone_that_ends_is_dropped():
    assert listen(bursts() + tone(0, 0.2) * (TIME < 10.3 * CYCLE))[1] == []


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e15, 1e30])
def test_bad_samples_leave_no_trace(bad):
    added = tone(0, 0.2)
    added[[500, 5 * CYCLE + 500]] = bad
    assert left_db(added) < -33


def test_the_result_does_not_depend_on_how_the_stream_is_cut():
    stream = bursts() + tone(0, 0.2) + tone(-10, -0.1) * (TIME < 10.3 * CYCLE)
    assert np.array_equal(listen(stream)[0], listen(stream, piece=97)[0])


def test_a_link_carries_on_beside_a_tone_as_strong_as_a_node():
    def goodput(**air):
        with sim.Loopback(scheme="auto", snr_db=25, seed=1, **air) as link:
            link.run(1.0)
            return sum(link.goodput(0.5))

    assert goodput(tone_db=0, tone_freq=0.13) > 0.8 * goodput() > 0
