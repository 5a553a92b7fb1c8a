# SPDX-License-Identifier: GPL-3.0-or-later
"""Heads off what would crash GNU Radio: a NumPy that it was not built for, or a read-only home."""

import json
from pathlib import Path

import numpy

from .support.home import ensure_writable_home

_BUILT_FOR = json.loads(Path(__file__).with_name("build.json").read_text())["numpy"]
if int(numpy.__version__.split(".")[0]) > int(_BUILT_FOR.split(".")[0]):
    raise ImportError(
        f"GNU Radio was built for NumPy {_BUILT_FOR}, but NumPy {numpy.__version__} in "
        f"{Path(numpy.__file__).parent} hides it. Remove that one with 'pip uninstall numpy'"
    )
ensure_writable_home()
