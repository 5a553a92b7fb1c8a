# SPDX-License-Identifier: GPL-3.0-or-later
import os
import re
from pathlib import Path

from support import command


def test_the_parsers_survive_fuzzing_under_sanitizers(tmp_path):
    build = Path(os.environ["PNC_BUILD_DIR"])
    command("flock", build / "lock", "cmake", "--build", build, "--target", "fuzz_headers")
    out = command(build / "tests/fuzz/fuzz_headers", 20_000, 1).stdout
    headers, signals, bursts = map(int, re.findall(r"\d+", out))
    assert headers > 5000 and signals > 5000 and bursts > 100
