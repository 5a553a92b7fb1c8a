# SPDX-License-Identifier: GPL-3.0-or-later
import io
import json
import re

import numpy as np
import pytest
from gnuradio.pnc.design.point_files import read_points

POINTS = np.array([1.5 + 2j, -0.25 + 1j, -1 - 0.5j, 2 - 1j])
PAIRS = [(1.5, 2), (-0.25, 1), (-1, -0.5), (2, -1)]


def lines(layout, header="", comma=False):
    text = "".join(layout.format(re, im, n=n) + "\n" for n, (re, im) in enumerate(PAIRS))
    return header + (text.replace(".", ",") if comma else text)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


GOOD = [
    lines("{},{}"),
    lines("{}, {},", "re, im,\n"),
    lines("{1},{0}", "Imag,Real\n"),
    lines("{},{},{n}", "re,im,i\n"),
    lines("{n},{},{}", ",I,Q\n"),
    lines('"{}","{}"', 'My set; version 2\n\n"re","im"\n', comma=True),
    lines("{};{}", "re;im\n", comma=True),
    lines("{};{}", "sep=;\n;\n", comma=True),
    lines("{}\t{}", comma=True),
    lines("  {}   {}  # a point", "# a comment\n"),
    lines("{} {}", comma=True),
    lines("{},{},a note,more", "re,im,note,more\n"),
    lines("({}, {})"),
    lines("{}{:+}j"),
    lines("{}{:+}i", "z\n"),
    lines("{}{:+}i", comma=True),
    lines(" ({:.18e}{:+.18e}j)"),
    lines("{} + {}i").replace("+ -", "- "),
    lines("{},{}").replace("-", "\u2212"),
    lines("{},{}\r\n\r"),
    "[1.5+2j, -0.25+1j, -1-0.5j, 2-1j]",
    "1.5+2i -0.25+i -1-0.5i 2-i",
    *(lines("{},{}", "re,im\n").encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be")),
    json.dumps(PAIRS),
    json.dumps({"points": [{"re": re, "im": im} for re, im in PAIRS]}).encode("utf-16"),
    json.dumps([str(point) for point in POINTS]),
    json.dumps({"re": POINTS.real.tolist(), "im": POINTS.imag.tolist()}),
    npy(POINTS * 1e200),
    npy(POINTS.astype(np.complex64)[:, None]),
    npy(np.array(PAIRS)),
    # as pandas writes them, with and without its index and its default header
    lines("{n},{},{}", ",0,1\n"),
    lines("{:.2f},{:.2f}", "0,1\n"),
    lines("{:.2f},{:.2f}", "# saved today, run 3\n0,1\n"),
    lines("({}{:+}j)", "16-QAM\n0\n"),
    lines("[{};{}]"),
    lines("{n},({}{:+}j)", ",0\n"),
    lines("{n},({}{:+}j)", ",point\n"),
    lines("{n},({}{:+}j)"),
    lines("({}{:+}j)", "0\n"),
    lines('"{n}",{},{}', '"","V1","V2"\n'),
    json.dumps({key: dict(enumerate(each)) for key, each in zip("01", zip(*PAIRS))}),
]
BAD = [
    ("", "no points"),
    ("0,-3.0\n1,-1.0\n2,1.0\n3,3.0\n", "could be an index or the real part"),
    ("0,1\n1,1\n-1,1\n-1,-1\n1,-1\n", "could be a point or pandas' header"),
    ("re,im\n1,2\n", "at least 2"),
    ("re,im\n1,\n2,\n", "line 2: '' is not a number"),
    ("re,im\n1,2\n3,x\n", "line 3: 'x' is not a number"),
    ("1,x\n3,4\n5,6\n", "line 1: 'x' is not a number"),
    ("1.2.3\n3\n5\n", "line 1: '1.2.3' is not a number"),
    ("re,im\n#DIV/0!,2\n3,4\n5,6\n", "line 2: '#DIV/0!' is not a number"),
    ("0.7+0.7k\n1\n2\n", "line 1: '0.7+0.7k' is not a number"),
    ("1/2,1/2\n3,4\n5,6\n", "line 1: '1/2' is not a number"),
    ("1,3i\n3,1i\n-1,-1i\n", "line 1: '3i' is complex"),
    ("magnitude,phase_deg\n1,0\n1,90\n", "line 1: expected the columns re and im"),
    ("1,2\n(3),4\n", "line 2: '(3)' is not a number"),
    ("1,2\n3\n4,5\n", "line 2: 1 value"),
    ("1,2\n3,\n4,5\n", "line 2"),
    ("1,5,2,5\n3,5,1,5\n", "line 1: 4 values"),
    ("re,im\n1,5,2,5\n3,5,1,5\n", "line 2: 4 values"),
    ("radius,angle\n1,0\n1,90\n", "line 1: expected the columns re and im"),
    ("1,2\n\n3,4\n1,2\n", "line 4: 1+2j is a duplicate of line 1"),
    ("1,2\nnan,4\n", "line 2: the point is NaN"),
    ("1\n-inf\n", "line 2: the point is NaN or infinite"),
    ("".join(f"{n},0\n" for n in range(17)), "line 17: too many points"),
    (b"1,2\n" * 300_000, "too large"),
    (b"\x01\x02\x00\x03", "binary"),
    ('{"points": [[1, 2],\n[3 4]]}', "line 2: not valid JSON"),
    ("[[1, 2], [3, 4, 5]]", "point 2"),
    ("[[1, 2], [NaN, 1]]", "point 2: the point is NaN"),
    ("[" * 100_000, "nested too deeply"),
    (npy(np.arange(100)), "too many points"),
    (npy(np.ones((3, 3))), "(3, 3)"),
    (npy(np.array([{}, {}])), "not numbers"),
    (npy(POINTS)[:-9], "cut short"),
]


def saved(folder, content):
    path = folder / "points"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("content", GOOD, ids=range(len(GOOD)))
def test_every_spelling_gives_the_same_points(tmp_path, content):
    expected = np.round(POINTS / np.sqrt(np.mean(np.abs(POINTS) ** 2)), 12)
    assert np.array_equal(read_points(saved(tmp_path, content)), expected)


@pytest.mark.parametrize("content, cause", BAD, ids=range(len(BAD)))
def test_bad_files_name_the_place_and_the_cause(tmp_path, content, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_points(saved(tmp_path, content))


@pytest.mark.parametrize(
    "content, shape",
    [
        (",level\n0,-3.0\n1,-1.0\n2,1.0\n3,3.0\n", [-3, -1, 1, 3]),
        ("0,1\n1,0\n0,-1\n-1,0\n", [1j, 1, -1j, -1]),
    ],
)
def test_an_index_is_no_real_part_and_a_point_no_header(tmp_path, content, shape):
    points = read_points(saved(tmp_path, content))
    assert points / points[1] == pytest.approx(np.divide(shape, shape[1]))
