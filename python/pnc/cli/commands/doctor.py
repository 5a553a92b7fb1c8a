# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what is wrong with an installation, and how to mend it."""

# The launcher runs this file by itself, so it imports nothing but the standard library. What it
# asks of Python, it asks in a new process with the user's own search path.

import json
import os
import re
import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parents[2]
SOAPY_SEARCH_PATHS = """
import ctypes, os
count, ask = ctypes.c_size_t(), ctypes.CDLL("libSoapySDR.so.0.8").SoapySDR_listSearchPaths
ask.restype = ctypes.POINTER(ctypes.c_char_p)
print(*map(os.fsdecode, ask(ctypes.byref(count))[: count.value]), sep="\\n")
"""
_REBUILD = "delete the build folder, then build and install gr-pnc again"


class Finding(NamedTuple):
    level: str  # "ok", "note" or "FAULT"
    text: str
    mend: str = ""


def configure(parser: ArgumentParser) -> None:
    """It has no options."""


def run(args: Namespace) -> int:
    built = json.loads((PACKAGE / "build.json").read_text())
    faults = 0
    basics = (_numpy, _gnuradio, _libraries, _import, _grc)
    for check in (*basics, _virtual_radio, _soapy_drivers, _home, _extras):
        for finding in check(built):
            _say(f"{finding.level:6}{finding.text}")
            if finding.mend:
                _say(f"      to mend: {finding.mend}")
            faults += finding.level == "FAULT"
    _say(f"{faults} fault(s)." if faults else "No faults.")
    return 1 if faults else 0


def _say(line: str) -> None:
    try:
        print("".join(x if x.isprintable() else ascii(x)[1:-1] for x in line), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Python flushes once more as it exits.
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        sys.exit(f"gr_pnc doctor: cannot write standard output: {error.strerror}")


def _output(*words: str) -> tuple[bool, str]:
    """Whether a command succeeded, and its output or the last line of its complaint."""
    try:
        done = subprocess.run(words, capture_output=True, text=True, timeout=120, cwd="/")
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    complaint = done.stderr.strip().splitlines() or [f"exit status {done.returncode}"]
    return (True, done.stdout.strip()) if done.returncode == 0 else (False, complaint[-1])


def _python(code: str) -> tuple[bool, str]:
    return _output(sys.executable, "-c", code)


def _export(name: str, folder: Path) -> str:
    return f'export {name}="{folder}${{{name}:+:${name}}}"'


def _minor(version: str) -> list[str]:
    return version.split(".")[:2]


def _numpy(built: dict[str, str]) -> Iterator[Finding]:
    works, answer = _python("import numpy; print(numpy.__version__, *numpy.__path__)")
    version, _, folder = answer.partition(" ")
    if not works:
        yield Finding("FAULT", f"NumPy does not import: {answer}", "apt-get install python3-numpy")
    elif int(version.split(".")[0]) > int(built["numpy"].split(".")[0]):
        yield Finding(
            "FAULT",
            f"NumPy {version} in {folder} hides {built['numpy']}, which GNU Radio was built for",
            f"{sys.executable} -m pip uninstall numpy, and keep the distribution's",
        )
    else:
        yield Finding("ok", f"NumPy {version}")


def _gnuradio(built: dict[str, str]) -> Iterator[Finding]:
    code = "from gnuradio import gr; print(gr.version())"
    works, version = _python(code)
    if not works:
        yield Finding("FAULT", f"GNU Radio does not import: {version}", "apt-get install gnuradio")
        return
    if version != built["gnuradio"]:
        text = f"GNU Radio is {version}, but gr-pnc was built against {built['gnuradio']}"
        yield Finding("FAULT", text, _REBUILD)
    else:
        yield Finding("ok", f"GNU Radio {version}, for {sys.executable}")
    first = shutil.which("python3")
    if first and not _output(first, "-c", code)[0]:
        text = f"the first python3 on PATH, {first}, cannot import gnuradio"
        yield Finding("note", text, f"run your scripts with {sys.executable}")
    known, theirs = _output("gnuradio-config-info", "--pybind")
    if known and _minor(theirs) != _minor(built["pybind11"]):
        yield Finding(
            "FAULT",
            f"GNU Radio uses pybind11 {theirs} and gr-pnc {built['pybind11']}, which shows as "
            "'referenced unknown base type'",
            f"install pybind11 {theirs}, {_REBUILD}",
        )


def _libraries(built: dict[str, str]) -> Iterator[Finding]:
    modules = sorted(PACKAGE.glob("_native.*so"))
    if not modules:
        yield Finding("FAULT", f"the compiled bindings are missing from {PACKAGE}", _REBUILD)
    for module in modules:
        missing = re.findall(r"(\S+) => not found", _output("ldd", str(module))[1])
        if missing:
            text = f"shared library not found: {', '.join(missing)}"
            yield Finding("FAULT", text, f"put its folder on LD_LIBRARY_PATH, or {_REBUILD}")
        else:
            yield Finding("ok", "the shared libraries are found")


def _import(built: dict[str, str]) -> Iterator[Finding]:
    _, found = _python("import importlib.util as u; print(u.find_spec('gnuradio.pnc').origin)")
    if not Path(found).is_file() or not Path(found).parent.samefile(PACKAGE):
        text = (
            f"another copy, {found}, hides" if Path(found).is_file() else "Python does not search"
        )
        yield Finding("FAULT", f"{text} {PACKAGE}", _export("PYTHONPATH", PACKAGE.parents[1]))
        return
    works, answer = _python("from gnuradio import pnc; print(*dir(pnc._native))")
    declared = re.findall(r"^(?:class|def) ([a-z]\w+)", (PACKAGE / "_native.pyi").read_text(), re.M)
    if not works:
        yield Finding(
            "FAULT", f"'from gnuradio import pnc' fails: {answer}", f"mend the above, or {_REBUILD}"
        )
    elif absent := set(declared) - set(answer.split()):
        text = f"the bindings are out of sync with the Python files: they lack {min(absent)}"
        yield Finding("FAULT", text, _REBUILD)
    else:
        yield Finding("ok", f"'from gnuradio import pnc' loads {PACKAGE}")


def _grc(built: dict[str, str]) -> Iterator[Finding]:
    folder = (PACKAGE / built["grc"]).resolve()
    works, answer = _python(
        "from gnuradio import gr; from gnuradio.grc.core.Config import Config; "
        "print(*Config(gr.version(), prefs=gr.prefs()).block_paths, sep='\\n')"
    )
    searched = [Path(line).resolve() for line in answer.splitlines()] if works else []
    if not any(folder.glob("pnc_*.block.yml")):
        yield Finding("FAULT", f"the GRC blocks are missing from {folder}", _REBUILD)
    elif not any(folder.is_relative_to(each) for each in searched):
        yield Finding("FAULT", f"GRC does not search {folder}", _export("GRC_BLOCKS_PATH", folder))
    else:
        yield Finding("ok", f"GRC finds the blocks in {folder}")


def _virtual_radio(built: dict[str, str]) -> Iterator[Finding]:
    """It does not ask UHD, which would start a search for devices."""
    folder = (PACKAGE / built["soapy"]).resolve()
    works, answer = _python(SOAPY_SEARCH_PATHS)
    if not any(folder.glob("*pncSupport*")):
        yield Finding("FAULT", f"the virtual radio is missing from {folder}", _REBUILD)
    elif not works:
        yield Finding("FAULT", f"SoapySDR does not load: {answer}", "apt-get install uhd-soapysdr")
    elif folder not in [Path(line).resolve() for line in answer.splitlines()]:
        text = f"SoapySDR does not search {folder}, so there are no virtual radios"
        yield Finding("FAULT", text, _export("SOAPY_SDR_PLUGIN_PATH", folder))
    elif not any(
        any(Path("/usr").glob(f"{lib}/uhd/modules/*oapy*"))
        for lib in ("lib*", "lib/*", "local/lib*")
    ):
        yield Finding(
            "note",
            "found no UHD-Soapy bridge, which virtual radios need",
            "apt-get install uhd-soapysdr",
        )
    else:
        yield Finding("ok", "the virtual radio and the UHD-Soapy bridge")


def _soapy_drivers(built: dict[str, str]) -> Iterator[Finding]:
    """It looks for their files, and loads none."""
    works, answer = _python(SOAPY_SEARCH_PATHS)
    folders = [Path(line) for line in answer.splitlines()] if works else []
    for radio, module in (("LimeSDR", "LMS7"), ("bladeRF", "bladeRF")):
        if any(any(folder.glob(f"*{module}Support*")) for folder in folders):
            yield Finding("ok", f"SoapySDR has the driver for a {radio}")
        else:
            yield Finding("note", f"a real {radio} needs soapysdr-module-{module.lower()}")


def _home(built: dict[str, str]) -> Iterator[Finding]:
    works, used = _python("import os; from gnuradio import pnc; print(os.environ.get('HOME', ''))")
    if works and used != os.environ.get("HOME", ""):
        yield Finding("note", f"the home folder cannot be written, so {used} stands in for it")


def _extras(built: dict[str, str]) -> Iterator[Finding]:
    for module in ("scipy", "matplotlib", "pycosat", "tqdm", "distributed"):
        if not _python(f"import importlib.util as u; assert u.find_spec('{module}')")[0]:
            level, use = ("note", "--scheduler") if module == "distributed" else ("FAULT", "gr_pnc")
            yield Finding(level, f"{use} needs {module}", f"apt-get install python3-{module}")


if __name__ == "__main__":
    sys.exit(run(Namespace()))
