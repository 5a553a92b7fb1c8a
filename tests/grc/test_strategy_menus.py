# SPDX-License-Identifier: GPL-3.0-or-later
"""The block files offer the strategies that the library declares."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from gnuradio.pnc.link.settings import STRATEGIES

WRITER = runpy.run_path(str(Path(__file__).parents[2] / "grc" / "write_menus.py"))
each_block = pytest.mark.parametrize("path", WRITER["BLOCK_FILES"], ids=lambda path: path.name)


@each_block
def test_the_menus_are_current(path):
    assert WRITER["with_current_menus"](path.read_text()) == path.read_text(), "run ./run format"


@each_block
def test_a_further_strategy_reaches_the_menu_its_check_and_its_help(path, monkeypatch):
    modes = ["auto", *STRATEGIES, "imagine"]
    monkeypatch.setitem(STRATEGIES, "imagine", SimpleNamespace(summary="repeats it"))
    block = yaml.safe_load(WRITER["with_current_menus"](path.read_text()))
    menu = next(each for each in block["parameters"] if each["id"] == "mode")
    assert (menu["options"], menu["option_labels"][-1]) == (modes, "Imagine")
    assert f"${{ mode.lower() in {tuple(modes)} }}" in block["asserts"]
    assert "Imagine repeats it." in block["documentation"]
    assert ", ".join(modes) + ";" in block["documentation"]
