# SPDX-License-Identifier: GPL-3.0-or-later
"""Each layer uses only those before it."""

import ast
import re

from support import ROOT

PYTHON = [
    "support",
    "design",
    "_native",
    "core",
    "traces",
    "air",
    "link",
    "blocks",
    "widgets",
    "radio",
    "replay",
    "host",
    "loopback",
    "sim",
    "report",
    "cli",
]
CXX = ["core", "coding", "ofdm", "frame", "channel", "blocks", "air"]
PACKAGE = ROOT / "python" / "pnc"


def nodes_of(*folders):
    for folder in folders:
        for path in (PACKAGE / folder).rglob("*.py"):
            yield from ((path, node) for node in ast.walk(ast.parse(path.read_text())))


def test_every_folder_is_a_known_room_and_is_in_the_manual():
    assert {x.parent.name for x in PACKAGE.glob("*/__init__.py")} == set(PYTHON) - {"_native"}
    assert {x.name for x in (ROOT / "lib").iterdir() if x.is_dir()} == set(CXX)
    manual = (ROOT / "docs" / "architecture.md").read_text()
    for room in {*PYTHON, *(f"lib/{name}" for name in CXX)} - {"_native"}:
        assert f"`{room}`" in manual


def test_the_tests_mirror_the_folders():
    folders = {x.parent.name for x in (ROOT / "tests").rglob("test_*.py")}
    assert folders <= {*PYTHON, *CXX, "grc", "project"}


def test_only_the_command_knows_of_arguments():
    for path, node in nodes_of(*PYTHON[:-1]):
        names = [getattr(node, key, None) for key in ("module", "attr", "name")]
        assert not {"argparse", "argv"} & set(names), path


def test_nothing_reaches_into_private_members():
    for path, node in nodes_of("."):
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
            if node.attr == "_post":  # GNU Radio's own name for posting a message
                continue
            assert ast.unparse(node.value) in ("self", "cls", "super()"), (
                f"{path}: {ast.unparse(node)}"
            )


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
