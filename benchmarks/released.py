# SPDX-License-Identifier: GPL-3.0-or-later
"""Processes of release 1.1.0 and of this checkout swap files, in every mix of roles.

Run by name only. It builds the release from the git history, which takes some minutes once, unless
PNC_RELEASED names a checkout of it. All three radios are virtual Plutos on this checkout's air,
since the release's other virtual radios need an air of their own release.
"""

import itertools
import os
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from gnuradio import pnc

from .processes import files_arrive, running

COMMIT = "98433802399cda22d60bab8526094bd7ac077fc4"
ROOT = Path(__file__).parents[1]
NODES = ("relay", "a", "b")
LINKS = {"fixed": "", "adaptive": "--adapt"}
FILE_BYTES = 60_000
PATIENCE_S = 30  # of air time

Environment = dict[str, str]


def released_environment() -> Environment:
    """That in which gr_pnc is the release's."""
    given = os.environ.get("PNC_RELEASED")
    build = Path(os.environ.get("PNC_BUILD_DIR", ROOT / "build"))
    checkout = Path(given or build / "released").resolve()
    if not (checkout / "run").exists():
        if given:
            raise SystemExit(f"PNC_RELEASED names {given}, which is no checkout of gr-pnc")
        archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
        if archive.returncode:
            raise SystemExit("the git history lacks 1.1.0; name a checkout of it in PNC_RELEASED")
        checkout.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
    outer = {key: value for key, value in os.environ.items() if key != "PNC_BUILD_DIR"}
    listing = subprocess.check_output([checkout / "run", "env", "-0"], env=outer, text=True)
    environment = dict(each.split("=", 1) for each in listing.split("\0") if each)
    asking = "from gnuradio import pnc; print(pnc._native.version, pnc.__file__)"
    answer = subprocess.check_output(["python", "-c", asking], env=environment, text=True).strip()
    if not answer.startswith(f"1.1.0 {checkout}/"):
        raise SystemExit(f"{checkout} does not run its own 1.1.0, but {answer}")
    return environment


def swap(environments: dict[str, Environment | None], options: str, folder: Path) -> str | None:
    """What went wrong, or None if both files arrived whole."""
    rng = np.random.default_rng(0)
    for node in "ab":
        (folder / f"from_{node}").write_bytes(rng.bytes(FILE_BYTES))
    stored = {"a": folder / "at_b" / "from_a", "b": folder / "at_a" / "from_b"}
    air = pnc.VirtualAir(name=f"bench-{os.getpid()}", radios=("pluto",) * 3)
    with air, ExitStack() as stack:
        processes = []
        for node, environment in environments.items():
            words = f"gr_pnc node {node} --device {air.device(node)} --freq 2.45e9 "
            words += options if node == "relay" else f"--send from_{node} --receive at_{node}"
            out = stack.enter_context((folder / f"{node}.out").open("w"))
            processes.append(stack.enter_context(running(words, out, cwd=folder, env=environment)))
        files_arrive(stored.values(), processes, lambda: air.time > PATIENCE_S)
    for node, path in stored.items():
        if not path.exists() or path.read_bytes() != (folder / f"from_{node}").read_bytes():
            said = [(folder / f"{each}.out").read_text().splitlines()[-1:] for each in NODES]
            return "\n    ".join([f"{node}'s file did not arrive whole", *itertools.chain(*said)])
    return None


def run() -> None:
    released, failures = released_environment(), 0
    print(f"Files of {FILE_BYTES:,} bytes each way, with some nodes of release 1.1.0")
    mixes = [old for count in (1, 2) for old in itertools.combinations(NODES, count)]
    for (link, options), old in itertools.product(LINKS.items(), mixes):
        environments = {node: released if node in old else None for node in NODES}
        # Only a relay that adapts has to be told that an end node is old.
        version = " --frame-version 2" if link == "adaptive" and "relay" not in old else ""
        with tempfile.TemporaryDirectory() as folder:
            failure = swap(environments, options + version, Path(folder))
        label = f"{link}, old {' and '.join(old)}"
        print(f"  {label:44}{failure or 'both arrived'}", flush=True)
        failures += failure is not None
    if failures:
        raise SystemExit(f"{failures} mixes failed")
