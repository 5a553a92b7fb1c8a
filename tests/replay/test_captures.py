# SPDX-License-Identifier: GPL-3.0-or-later
"""Replays of archives and of other tools' captures."""

import gzip
import json
import shutil
import tarfile
import tracemalloc
import zipfile
from contextlib import ExitStack

import numpy as np
import pytest
from gnuradio.pnc.host.node import replay_node
from gnuradio.pnc.radio.recording import read_recording
from support import DATA

STEM = DATA / "released" / "recording-v1"
SAMPLES = np.fromfile(f"{STEM}.sigmf-data", "<c8")


def write_pair(folder, data=SAMPLES, foreign=False, **fields):
    meta = json.loads(STEM.with_suffix(".sigmf-meta").read_text())
    if foreign:
        meta["global"] = {k: v for k, v in meta["global"].items() if not k.startswith("pnc:")}
        for capture in meta["captures"]:
            del capture["core:global_index"]
    meta["global"] |= {f"core:{key}": value for key, value in fields.items()}
    folder.mkdir(exist_ok=True)
    (folder / "r.sigmf-meta").write_text(json.dumps(meta))
    data.tofile(folder / "r.sigmf-data")
    return folder / "r"


def samples_of(path):
    with ExitStack() as stack:
        samples = read_recording(path, stack).samples
        return samples.read(samples.count)


def frames(path, **given):
    log = path.with_name("log")
    replay_node("relay", path, given, log=log)
    last = json.loads(log.read_text().splitlines()[-1])
    return last["frames_a"], last["frames_b"]


@pytest.mark.parametrize("kind", ["tar", "gztar", "xztar", "bztar", "zip"])
def test_an_archive_replays(tmp_path, kind):
    write_pair(tmp_path / "in")
    packed = shutil.make_archive(tmp_path / "packed", kind, tmp_path, "in")
    shutil.move(packed, tmp_path / "heard.sigmf")
    assert np.array_equal(samples_of(tmp_path / "heard"), SAMPLES)
    assert frames(tmp_path / "heard.sigmf") == (2, 2)


@pytest.mark.parametrize(
    "datatype, part, scale, zero",
    [
        ("ci16_le", "<i2", 2**15, 0),
        ("ci16_be", ">i2", 2**15, 0),
        ("ci32_le", "<i4", 2**31, 0),
        ("cu16_le", "<u2", 2**15, 32767.5),
        ("ci8", "i1", 128, 0),
        ("cu8", "u1", 128, 127.5),
        ("cf32_be", ">f4", 1, 0),
        ("cf64_le", "<f8", 1, 0),
    ],
)
def test_every_complex_type_is_read(tmp_path, datatype, part, scale, zero):
    values = np.array([0.5, -0.25, -0.75, 0.125])
    path = write_pair(tmp_path, (values * scale + zero).round(3).astype(part), datatype=datatype)
    assert samples_of(path) == pytest.approx([0.5 - 0.25j, -0.75 + 0.125j], abs=0.006)


def test_another_tools_capture_replays_with_the_settings_given(tmp_path):
    data = (SAMPLES.view("f4") * 8000).astype("<i2")
    assert frames(write_pair(tmp_path, data, True, datatype="ci16_le"), payload=32) == (2, 2)
    data[: 2 * 4075].tofile(tmp_path / "bare.cs16")
    assert frames(tmp_path / "bare.cs16", payload=32, samp_rate=1e6) == (1, 1)
    with pytest.raises(ValueError, match="give it with --samp-rate"):
        frames(tmp_path / "bare.cs16")


def test_a_description_may_be_in_a_code_page(tmp_path):
    meta = write_pair(tmp_path, description="HERE").with_suffix(".sigmf-meta")
    meta.write_bytes(meta.read_bytes().replace(b"HERE", "Zürich".encode("cp1252")))
    assert np.array_equal(samples_of(meta), SAMPLES)


def test_two_channels_are_not_taken_for_one(tmp_path):
    with pytest.raises(ValueError, match="2 channels"):
        samples_of(write_pair(tmp_path, num_channels=2))


@pytest.mark.parametrize(
    "name, kind, size, cause",
    [
        ("r.sigmf-data", tarfile.REGTYPE, 5 << 30, "when unpacked"),
        ("r.sigmf-meta", tarfile.REGTYPE, 17 << 20, "SigMF metadata"),
        ("header", tarfile.XHDTYPE, 1 << 30, "index"),
    ],
)
def test_a_small_archive_cannot_take_much_memory(tmp_path, name, kind, size, cause):
    entry = tarfile.TarInfo(name)
    entry.type, entry.size = kind, size
    (tmp_path / "r.sigmf").write_bytes(
        gzip.compress(entry.tobuf()) + gzip.compress(bytes(1 << 20)) * 18
    )
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"limit for.*{cause}"):
            samples_of(tmp_path / "r.sigmf")
        assert tracemalloc.get_traced_memory()[1] < 10 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_archive_is_named(tmp_path, damage):
    write_pair(tmp_path)
    with zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        for name in ("r.sigmf-meta", "r.sigmf-data"):
            archive.write(tmp_path / name, name)
    whole = (tmp_path / "r.zip").read_bytes()
    rest = b"" if damage == "cut" else b"????" + whole[30_004:]
    (tmp_path / "r.zip").write_bytes(whole[:30_000] + rest)
    with pytest.raises(ValueError, match=r"r\.zip: "):
        frames(tmp_path / "r.zip")
