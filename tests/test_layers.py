# SPDX-License-Identifier: GPL-3.0-or-later
"""Each layer uses only those before it."""

import ast
import re

from support import ROOT

PYTHON = ["design", "_native", "core", "link", "blocks", "widgets", "tools"]
CXX = ["core", "phy", "blocks", "air"]


def test_python_imports():
    package = ROOT / "python" / "pnc"
    checked = 0
    for path in package.glob("*/**/*.py"):
        parts = path.relative_to(package).parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                used = (node.module or node.names[0].name).split(".")[0]
                assert PYTHON.index(used) <= PYTHON.index(parts[0]), f"{path} imports {used}"
                checked += 1
    assert checked > 50


def test_cxx_includes():
    paths = [path for layer in CXX for path in (ROOT / "lib" / layer).rglob("*.[ch]*")]
    assert len(paths) > 50
    for path in paths:
        layer = path.relative_to(ROOT / "lib").parts[0]
        for used in re.findall(r'#include "(\w+)/', path.read_text()):
            assert CXX.index(used) <= CXX.index(layer), f"{path} includes {used}"
