# SPDX-License-Identifier: GPL-3.0-or-later
"""What was released must keep working. Files in data/released are added to, and never changed."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest
from bench import Bench
from gnuradio import pnc
from gnuradio.pnc import _native
from support import DATA, gr_pnc, load, refusal
from surface import surface

RELEASED = DATA / "released"
PAYLOADS = [b"A to B, in format version 1", b"B to A, a little longer, in format version 1"]


def test_every_public_name_is_still_there():
    assert set((RELEASED / "surface.txt").read_text().splitlines()) <= surface()


def test_the_stub_declares_exactly_what_the_bindings_have():
    tree = ast.parse(Path(pnc.__file__).with_name("_native.pyi").read_text())
    classes = {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}

    def names(node):
        found = {
            getattr(x, "name", None) or getattr(getattr(x, "target", None), "id", "_")
            for x in node.body
        }
        for base in getattr(node, "bases", []):
            found |= names(classes[base.id]) if getattr(base, "id", "").startswith("_") else set()
        return {name for name in found if name[0] != "_"}

    assert names(tree) == {name for name in vars(_native) if name[0] != "_"}
    for name in names(tree) & set(classes):
        assert names(classes[name]) == {
            key for key in vars(getattr(_native, name)) if key[0] != "_"
        }


@pytest.mark.parametrize("maps, count", [("optimized", 12), ("paper", 6), ("xor", 1)])
def test_codebook_version_1(maps, count):
    path = RELEASED / "codebook-v1.json"
    book, stored = pnc.load_codebook(path, maps), json.loads(path.read_text())["maps"][maps]
    assert book.points == pytest.approx([1, 1j, -1, -1j])
    assert book.squares.tolist() == stored["squares"] and len(book.squares) == count
    assert len(book.bc_points(book.select(1, 1 + 1j))) == (4 if maps == "xor" else 5)


def test_bursts_version_1():
    bench, bursts = Bench(load(RELEASED / "codebook-v1.json")), np.load(RELEASED / "bursts-v1.npz")
    bench.sender.version = 1
    fresh = bench.ma_burst(PAYLOADS, gains=(1, 0.6 + 0.6j))
    np.testing.assert_allclose(fresh, bursts["ma"], atol=1e-4)
    (heard,) = bench.hear(bench.relay, bursts["ma"])
    for burst in (bursts["denoised"], bursts["decoded"], bench.sender.bc_burst(heard.content)):
        assert [bench.hear(node, burst)[0].payload for node in bench.nodes] == PAYLOADS[::-1]


def test_recording_version_1(tmp_path):
    gr_pnc("node relay --replay", RELEASED / "recording-v1", "--log", tmp_path / "log")
    last = json.loads((tmp_path / "log").read_text().splitlines()[-1])
    assert (last["frames_a"], last["frames_b"], last["drops"]) == (2, 2, {})


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ('"pnc:version": 1', '"pnc:version": 3', "version 3 is unknown"),
        ("cf32_le", "ri16_le", "ri16_le"),
        ('"payload": 32', '"payload": "x"', "'payload' cannot be 'x'"),
        ('"captures"', '"other"', "lacks 'captures'"),
        ("{", "", "not a recording"),
    ],
)
def test_a_damaged_recording_is_refused(tmp_path, old, new, cause):
    text = (RELEASED / "recording-v1.sigmf-meta").read_text()
    (tmp_path / "r.sigmf-meta").write_text(text.replace(old, new))
    (tmp_path / "r.sigmf-data").write_bytes(bytes(800))
    assert cause in refusal("node relay --replay", tmp_path / "r")


def test_the_built_in_codebooks_keep_their_fingerprints():
    """Recordings name a built-in codebook, and old nodes must understand new ones."""
    for name, kinds in json.loads((RELEASED / "fingerprints.json").read_text()).items():
        for maps, fingerprint in kinds.items():
            assert _native.layout(pnc.waveform(load(name, maps))).fingerprint == fingerprint
