# SPDX-License-Identifier: GPL-3.0-or-later
import json
import struct
import sys
import zipfile
import zlib
from argparse import ArgumentParser
from importlib import import_module

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc.air import AirSettings
from gnuradio.pnc.sim.frame_errors import FrameTrial, Uneven
from gnuradio.pnc.sim.symbol_errors import SymbolTrial
from scipy.io import savemat
from support import INDOOR, command, complex_normal, load, needs_indoor, rows_of

WIFI = np.r_[-26:0, 1:27]
BAND = WIFI / 64


def channel(frequencies, snapshots=40, links=2):
    taps = complex_normal(np.random.default_rng(1), snapshots, links, 3) * [1, 0.6, 0.3]
    return (taps @ np.exp(-2j * np.pi * np.outer(range(3), frequencies))).astype(np.complex64)


def parts(gains):
    return np.stack([gains.real, gains.imag], axis=-1)


def padded(gains):
    bins = np.zeros((*gains.shape[:2], 64), complex)
    bins[:, :, WIFI + 32] = gains
    return bins


H = channel(BAND)
PHASES = np.exp(2j * np.pi * np.random.default_rng(0).random((100, 2, 1)))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(array, **hints):
    np.save("t.npy", array)
    return pnc.load_trace("t.npy", **hints)


def run(name, *words):
    module, parser = import_module(f"gnuradio.pnc.cli.commands.{name}"), ArgumentParser()
    module.configure(parser)
    module.run(parser.parse_args(words))


@pytest.mark.parametrize("width", [1, 2, 8, 17, 30, 33, 48, 52, 56, 64, 65, 114, 128, 300, 1200])
def test_a_flat_channel_is_flat_across_the_band_at_any_width(width):
    trace = pnc.trace(PHASES * np.ones(width))
    frequencies, _, played = trace.fit(0, 1)
    assert abs(played[abs(frequencies) <= 26 / 64]) == pytest.approx(1, abs=0.02)
    assert width < 16 or min(-frequencies[0], frequencies[-1]) >= 26 / 64 - 1e-9


def test_frames_fare_alike_at_any_width_and_on_a_coarse_grid_with_a_delay():
    def errors(gains):
        frames = Uneven().frames("auto", "1/2", "conv", "codebook", 144)
        settings = (AirSettings(snr_db=8, trace=pnc.trace(gains)), "auto", *frames, False, 64, 16)
        return FrameTrial(load("s4"), *settings)(100, 0).errors

    delayed = [np.exp(-8j * np.pi * k / 16) for k in (np.r_[-6:0, 1:7], np.r_[-6:6], np.r_[-8:8])]
    shapes = [np.ones(64), np.ones(70), padded(np.ones((1, 1, 52))), *delayed]
    usual = errors(PHASES * np.ones(52))
    assert 0 < usual < 20
    assert [errors(PHASES * shape) for shape in shapes] == pytest.approx([usual] * 6, abs=3)


@pytest.mark.parametrize(
    "bins, size",
    [(WIFI, 64), (np.r_[-32:32], 64), (np.r_[-28:28], 64), (np.r_[-58:-1, 2:59], 128)],
)
def test_echoes_are_reproduced_with_any_gap_at_dc(bins, size):
    trace = pnc.trace(channel(bins / size) * np.exp(-2j * np.pi * 9.3 * bins / size))
    assert trace.subcarriers == len(bins)
    assert trace.misfit_db < -30


def test_a_poor_fit_is_reported(capsys):
    pnc.trace(H)
    assert capsys.readouterr().err == ""
    trace = pnc.trace(complex_normal(np.random.default_rng(1), 100, 2, 52))
    assert trace.misfit_db > -6
    assert "POOR FIT" in capsys.readouterr().err


@pytest.mark.parametrize("order", [np.asarray, lambda x: np.fft.ifftshift(x, axes=2)])
@pytest.mark.parametrize("filler", [0, 1e-5, np.nan])
def test_unused_bins_are_skipped(order, filler, capsys):
    trace = read(order(np.where(padded(H) == 0, filler, padded(H))))
    assert "12 unused bins of 64" in capsys.readouterr().err
    assert np.array_equal(trace.gains, padded(H))
    fadings = (pnc.fading.measured(x) for x in (pnc.trace(H), trace))
    bare, full = (SymbolTrial(load("s4"), 15, measured=x)(5000, 0) for x in fadings)
    assert bare == full


@needs_indoor
def test_the_indoor_trace_is_taken_as_it_stands_in_any_order():
    gains = np.load(INDOOR)
    for order in [(0, 1, 2), (0, 2, 1), (2, 1, 0), (1, 2, 0)]:
        assert np.array_equal(read(gains.transpose(order)).gains, gains)
    assert np.array_equal(read(np.fft.ifftshift(gains, axes=2)).gains, gains)


@pytest.mark.parametrize(
    "order", [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)]
)
@pytest.mark.parametrize("gains", [H, channel(np.r_[-10:11] / 24, 64)])
def test_every_order_of_axes(gains, order, capsys):
    assert np.array_equal(read(gains.transpose(order)).gains, gains)
    (line,) = capsys.readouterr().err.splitlines()
    assert ",".join(np.array(["snapshot", "link", "subcarrier"])[list(order)]) in line


@pytest.mark.parametrize("shape", [(9, 2), (2, 2), (1, 2), (1, 2, 5), (64, 2, 7), (7, 2, 2)])
def test_the_standard_shapes_stay(shape):
    trace = read(complex_normal(np.random.default_rng(2), *shape))
    assert (trace.snapshots, trace.subcarriers) == (shape[0], (*shape, 1)[2])


def test_parts_and_links():
    assert np.array_equal(read(parts(H)).gains, H)
    assert np.array_equal(read(parts(H[:, :, 0])).gains, H[:, :, :1])
    first = np.moveaxis(parts(H), 3, 0)
    assert np.array_equal(read(first, axes="Re/Im, snapshots, links, subcarriers").gains, H)
    six = channel(BAND, links=6)
    antennas = six.transpose(0, 2, 1).reshape(40, 52, 3, 2)
    assert np.array_equal(read(antennas, links=(4, 1)).gains, six[:, [4, 1]])
    assert np.array_equal(read(np.fft.ifftshift(H, axes=2), bins="FFT").gains, H)


@pytest.mark.parametrize(
    "array, hints, cause",
    [
        (parts(H[:, 0, 0]), {}, "re and im of one"),
        (parts(H[:, 0]), {}, "re and im of one"),
        (parts(H[:, 0, 0]), {"axes": "snapshot,link,reim"}, "has one link"),
        (H[:, 0], {}, "no axis is short enough"),
        (channel(BAND, links=3), {}, "--trace-links"),
        (H, {"links": (0, 2)}, "from 0 to 1"),
        (H, {"axes": "time,link"}, "time"),
        (H, {"variable": "h"}, "only .npz and .mat"),
        (H[:0], {}, "empty"),
    ],
)
def test_doubts_are_refused(array, hints, cause):
    with pytest.raises(ValueError, match=cause):
        read(array, **hints)


@pytest.mark.parametrize(
    "name, write",
    [
        ("t.npz", lambda name, arrays: np.savez(name, **arrays)),
        ("t.npz", lambda name, arrays: np.savez_compressed(name, **arrays)),
        ("t.mat", savemat),
        ("t.mat", lambda name, arrays: savemat(name, arrays, do_compression=True)),
    ],
)
def test_variables(name, write, tmp_path):
    for arrays, variable in [
        ({"rate": 2e7, "f": BAND, "note": "hall", "csi": H}, None),
        ({"h_im": H.imag, "h_re": H.real}, None),
        ({"b": H[:, 1], "a": H[:, 0]}, "a,b"),
        ({"x": 2 * H, "y": H}, "y"),
    ]:
        write(name, arrays)
        assert np.array_equal(pnc.load_trace(name, variable=variable).gains, H)
    with pytest.raises(ValueError, match=r"'x' \(40, 2, 52\), 'y'.*--trace-variable"):
        pnc.load_trace(name)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-300])
    with pytest.raises(ValueError, match="damaged"):
        pnc.load_trace(name, variable="y")


@pytest.mark.parametrize(
    "text",
    [
        " (1.5+2j)  (3-4j)\n (5+6j)  (7+8j)\n",
        "1.5+2i,3-4i\r\n5+6i,7+8i",
        "1.5 + 2i\t3 - 4i\n5 + 6i\t7 + 8i",
        ",0,1\n0,(1.5+2j),(3-4j)\n1,(5+6j),(7+8j)\n",
        "0,1,2,3\n1.5,2,3,-4\n5,6,7,8\n",
        "Hall 3\n\ntime;A re;B re;A im;B im\n0;1,5;3;2;-4\n1;5;7;6;8\n;;;;\n",
        "b_re,b_im,note,a_im,a_re\nV,V,-,V,V\n3,-4,ok,2,1.5\n7,8,ok,6,5\n",
        "time,link,h\n0,A,1.5+2j\n0,B,3-4j\n1,A,5+6j\n1,B,7+8j\n",
        "# packet,rx,real,imag\n1,1,1.5,2\n2,2,7,8\n1,2,3,-4\n2,1,5,6\n",
    ],
)
def test_tables(text, tmp_path):
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        assert pnc.load_trace("t.csv").gains[:, :, 0].tolist() == [
            [1.5 + 2j, 3 - 4j],
            [5 + 6j, 7 + 8j],
        ]


@pytest.mark.parametrize("cell", ["n/a", "#DIV/0!", "(2.25)", "about 1"])
def test_a_bad_cell_in_the_first_row_is_no_header(cell, tmp_path):
    (tmp_path / "t.csv").write_text(f"{cell},2,3,4\n5,6,7,8\n1,2,3,4\n")
    with pytest.raises(ValueError, match=r"line 1: .* is not a number"):
        pnc.load_trace("t.csv")


def test_tables_with_subcarriers(tmp_path):
    np.savetxt("wide.csv", parts(H).reshape(40, -1), delimiter=",")
    assert np.array_equal(pnc.load_trace("wide.csv", axes="snapshot,link,subcarrier,reim").gains, H)
    rows = [(k, link, s, x.real, x.imag) for (s, link, k), x in np.ndenumerate(H[:3])]
    np.savetxt("long.csv", rows, header="subcarrier link snapshot re im")
    assert np.array_equal(pnc.load_trace("long.csv").gains, H[:3])
    np.savetxt("long.csv", rows[1:], header="subcarrier link snapshot re im")
    with pytest.raises(ValueError, match="311 rows"):
        pnc.load_trace("long.csv")


def test_bombs_are_refused_under_a_cap_on_memory(tmp_path):
    with zipfile.ZipFile("shape.npz", "w") as archive, archive.open("h.npy", "w") as member:
        header = {"descr": "<c16", "fortran_order": False, "shape": (1 << 30, 2)}
        np.lib.format.write_array_header_1_0(member, header)
    with zipfile.ZipFile("bzip.npz", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("h.npy", bytes(1000))
    packer = zlib.compressobj()
    first, more = (packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in "12")
    body = first + more * 4000
    start = b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(body))
    (tmp_path / "bomb.mat").write_bytes(start + body)
    with open("long.csv", "wb") as file:
        file.truncate(1 << 33)
    script = """
import resource, sys, scipy.io
from gnuradio import pnc
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (200 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for name in sys.argv[1:]:
    try:
        pnc.load_trace(name)
    except ValueError as error:
        print(error)
"""
    names = ("shape.npz", "bomb.mat", "long.csv", "bzip.npz")
    *sizes, other = command(sys.executable, "-c", script, *names).stdout.splitlines()
    assert ["the limit for a trace" in line for line in sizes] == [True] * 3
    assert "compression" in other


def test_show_keeps_text_as_text(tmp_path, capsys):
    np.savez("$x^$\x1b.npz", **{"\x1b[2J": padded(H)})
    run("show", "$x^$\x1b.npz", "--json", "--plot", "t.svg")
    out, err = capsys.readouterr()
    assert (json.loads(out)["used_subcarriers"], json.loads(out)["subcarriers"]) == (52, 64)
    assert err.rstrip("\n").isprintable()
    assert r"$x^$\x1b.npz" in (tmp_path / "t.svg").read_text()


@pytest.mark.parametrize("name, short", [("ser", "--max-symbols=2e3"), ("fer", "--frames=10")])
def test_sweeps_take_the_hints(name, short, capsys):
    np.save("plain.npy", H)
    savemat("t.mat", {"x": H, "y": H[:, [1, 1, 0]].T})
    hints = "t.mat --trace-variable y --trace-axes subcarrier,link,snapshot --trace-links 2,0"
    results = []
    for source in ("plain.npy", hints):
        run(name, *f"--snr 10 {short} --jobs 1 --csv - --trace {source}".split())
        results.append(rows_of(capsys.readouterr().out)[0] | {"trace": ""})
    named = {"trace_variable": "y", "trace_axes": "subcarrier,link,snapshot", "trace_links": "2,0"}
    assert results[0] | named == results[1]


@pytest.mark.parametrize("line", ["ser", "fer", "show s4"])
def test_a_hint_without_a_trace_is_refused(line):
    with pytest.raises(ValueError, match="--trace-bins needs a trace"):
        run(*line.split(), "--trace-bins", "fft")
