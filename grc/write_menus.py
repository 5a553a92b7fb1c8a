# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the relay's strategies into the block files, which GRC reads as plain YAML."""

import re
from pathlib import Path

from gnuradio.pnc.link.settings import STRATEGIES

BLOCK_FILES = [
    Path(__file__).with_name(f"pnc_{block}.block.yml") for block in ("burst_relay", "relay_node")
]
_AUTO = "Auto tries XOR decoding, and denoises where that fails."


def _passages() -> dict[str, str]:
    """For each, a pattern whose first group leads up to the text that it replaces."""
    modes = ("auto", *STRATEGIES)
    names, labels = ", ".join(modes), ", ".join(mode.capitalize() for mode in modes)
    summaries = [f"{mode.capitalize()} {each.summary}." for mode, each in STRATEGIES.items()]
    in_parameter = r"- id: mode\n(?:  .*\n)*?"
    return {
        rf"({in_parameter}  options: ).*": f"[{names}]",
        rf"({in_parameter}  option_labels: ).*": f"[{labels}]",
        r"(- \$\{ mode\.lower\(\) in )\(.*\)": repr(modes),
        r"(\n      Mode: ).*": " ".join([*summaries, _AUTO]),
        r"(holds the choice as text: (?:.*?; )??)auto, [^;]*": names,
    }


def with_current_menus(text: str) -> str:
    for pattern, passage in _passages().items():
        if not (found := re.search(pattern, text)):
            raise ValueError(f"a block file has lost the passage that matches {pattern!r}")
        text = text[: found.end(1)] + passage + text[found.end() :]
    return text


if __name__ == "__main__":
    for path in BLOCK_FILES:
        path.write_text(with_current_menus(path.read_text()))
