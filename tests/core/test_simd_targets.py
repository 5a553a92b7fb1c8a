# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

from gnuradio.pnc import _native
from support import ROOT, command


def test_each_simd_target_agrees_with_plain_loops(tmp_path):
    lib = Path(os.environ["PNC_BUILD_DIR"]) / "lib"
    # The library does not export these kernels, so the check takes their object files.
    kernels = [next(lib.rglob(f"{name}.cc.o")) for name in ("nearest_point", "qam", "pair_metrics")]
    source, program = Path(__file__).with_name("check_kernels.cc"), tmp_path / "check_kernels"
    flags = ["-std=c++17", "-Og", f"-I{ROOT}/include", f"-I{ROOT}/lib", f"-Wl,-rpath,{lib}"]
    command("c++", *flags, source, *kernels, lib / "libgnuradio-pnc.so", "-lhwy", "-o", program)
    summary, *targets = command(program).stdout.splitlines()
    assert 8 < int(summary.split()[0]) < 20, "the decoders must agree on failures too"
    assert targets == [
        f"{name}: 0 codewords, 0 points and 0 LLRs differ" for name in _native.simd_targets()
    ]
