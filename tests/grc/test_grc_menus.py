# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the examples with the menu choices that they do not make themselves."""

import numpy as np
import pytest
import yaml
from flowgraphs import compile_grc, drive_qt, error_rates, expect_greetings
from support import DATA, ROOT
from testbed import air_name

CODEBOOK = {"source": "file", "file": str(DATA / "released" / "codebook-v1.json")}


@pytest.fixture
def trace(tmp_path):
    np.save(tmp_path / "trace.npy", np.ones((4, 2, 30), complex) * [[1], [1j]])
    return str(tmp_path / "trace.npy")


def compile_with(example, folder, **changes):
    """`changes` gives new parameters for every block of a kind."""
    graph = yaml.safe_load((ROOT / "examples" / f"{example}.grc").read_text())
    assert set(changes) <= {block["id"] for block in graph["blocks"]}
    for block in graph["blocks"]:
        block["parameters"] |= changes.get(block["id"], {})
    path = folder / f"{example}.grc"
    path.write_text(yaml.safe_dump(graph))
    return compile_grc(path, folder)


def loopback_rates(folder, **changes):
    return error_rates(compile_with("symbol_loopback", folder, **changes), 50_000)


def test_a_codebook_file_on_a_trace(tmp_path, trace):
    channel = {"model": "trace", "trace": trace, "snr_db": "40"}
    rates = loopback_rates(
        tmp_path, pnc_codebook=CODEBOOK, pnc_ma_channel_cc=channel, pnc_bc_channel_cc=channel
    )
    assert rates == [0, 0]


def test_xor_fails_at_a_fixed_singular_state(tmp_path):
    rates = loopback_rates(
        tmp_path,
        pnc_codebook={"source": "qpsk", "maps": "'xor'", "max_bc_size": "4"},
        pnc_ma_channel_cc={"model": "fixed", "fade_state": "1j"},
        pnc_bc_channel_cc={"model": "fixed"},
    )
    assert len(rates) == 2 and min(rates) > 0.1


def test_bursts_of_another_size_on_a_trace(tmp_path, trace):
    script = compile_with(
        "burst_loopback",
        tmp_path,
        pnc_waveform={"book": "'s8'", "fft_len": "128", "cp_len": "32"},
        pnc_burst_relay={"mode": "denoise"},
        pnc_burst_channel_cc={"profile": "trace", "trace": trace},
    )
    expect_greetings(script)


def test_a_baseline_scheme_on_a_virtual_air_with_a_trace(tmp_path, trace):
    script = compile_with(
        "virtual_testbed",
        tmp_path,
        pnc_virtual_air={"profile": "trace", "trace": trace},
        pnc_relay_node={"scheme": "xor", "mode": "decode", "code_rate": "3/4"},
    )
    drive_qt(
        script,
        """
    shown = graph.dashboard.widget.latest
    wait_for(lambda: all(shown[node].get("frames_received", 0) > 10 for node in "ab"))
""",
        "speed=0.5",
        PNC_AIR=air_name(),
    )
