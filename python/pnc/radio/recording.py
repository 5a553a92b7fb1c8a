# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio heard, as a SigMF recording. docs/testbed.md describes its fields."""

import json
import math
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..blocks.python_block import python_block
from ..blocks.radio_time import RX_TIME, TickCounter, to_time
from ..link.settings import SETTINGS
from ..support.arrays import Points
from ..support.files import PathLike, decode_text, read_limited, write_whole

VERSION = 1
MAX_META_BYTES = 16 << 20
# The fields under "pnc:settings", which a replay takes over.
FIELDS = {"node": str, "fingerprint": int} | {
    name: setting.kind for name, setting in SETTINGS.items() if setting.recorded
}


def recording_paths(path: PathLike) -> tuple[Path, Path]:
    """The metadata and the samples, given either or their common stem."""
    stem = str(path).removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
    return Path(f"{stem}.sigmf-meta"), Path(f"{stem}.sigmf-data")


class recorder(python_block):
    """Writes a UHD source's stream. A new capture starts wherever its time jumps."""

    def __init__(
        self, path: PathLike, samp_rate: float, freq: float, settings: dict[str, Any]
    ) -> None:
        super().__init__("pnc_recorder", [np.complex64], None)
        self._meta_path, data_path = recording_paths(path)
        self._file = open(data_path, "xb", buffering=0)  # noqa: SIM115 (closed by stop)
        self._ticks, self._freq = TickCounter(samp_rate), freq
        self._next_tick: int | None = None
        self._meta: dict[str, Any] = {
            "global": {
                "core:datatype": "cf32_le",
                "core:version": "1.0.0",
                "core:sample_rate": samp_rate,
                "core:recorder": f"gr-pnc {_native.version}",
                "core:extensions": [{"name": "pnc", "version": f"{VERSION}.0.0", "optional": True}],
                "pnc:version": VERSION,
                "pnc:settings": {key: settings[key] for key in FIELDS},
            },
            "captures": [],
            "annotations": [],
        }

    def work(self, input_items: list[Points], output_items: list[Any]) -> int:
        samples = input_items[0]
        try:
            for tick, part in self._ticks.stretches(self, len(samples)):
                if tick is not None and not self._file.closed:
                    self._write(tick, samples[part])
        except OSError as error:  # The node itself carries on.
            self.logger.error(f"The recording ends here: {error}")
            self._file.close()
        return len(samples)

    def stop(self) -> bool:
        self._file.close()
        return True

    def _write(self, tick: int, samples: Points) -> None:
        if tick != self._next_tick:
            self._meta["captures"].append(
                {
                    "core:sample_start": self._file.tell() // samples.itemsize,
                    "core:global_index": tick,
                    "core:frequency": self._freq,
                    "core:datetime": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
                }
            )
            write_whole(self._meta_path, json.dumps(self._meta, indent=1) + "\n")
        if self._file.write(samples.data) != samples.nbytes:
            raise OSError("the disk is full")
        self._next_tick = tick + len(samples)


@dataclass(frozen=True)
class Recording:
    samp_rate: float
    settings: dict[str, Any]
    captures: list[tuple[int, int]]  # each one's first sample in the file, and its tick
    samples: Points


def read_recording(path: PathLike) -> Recording:
    meta_path, data_path = recording_paths(path)
    try:
        meta = json.loads(decode_text(read_limited(meta_path, MAX_META_BYTES, "SigMF metadata")))
        top = meta["global"]
        if top["pnc:version"] != VERSION:
            raise ValueError(f"version {top['pnc:version']!r} is unknown; this reads {VERSION}")
        if top["core:datatype"] != "cf32_le":
            raise ValueError(f"its samples are {top['core:datatype']!r}, not 'cf32_le'")
        samp_rate = float(top["core:sample_rate"])
        settings = {
            key: _typed(top["pnc:settings"], key, kind, 1 << 16) for key, kind in FIELDS.items()
        }
        captures = [
            (_typed(each, "core:sample_start", int), _typed(each, "core:global_index", int))
            for each in meta["captures"]
        ]
        starts = [start for start, _ in captures]
        if not captures or starts != sorted(set(starts)) or not math.isfinite(samp_rate):
            raise ValueError("its captures or its sample rate are missing or out of order")
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{meta_path}: not a recording of 'gr_pnc node': {cause}") from None
    count = data_path.stat().st_size // np.dtype(np.complex64).itemsize
    if count == 0:
        raise ValueError(f"{data_path}: there are no samples")
    return Recording(samp_rate, settings, captures, np.memmap(data_path, "<c8", "r", shape=count))


def _typed(fields: dict[str, Any], key: str, kind: type, limit: int = 1 << 62) -> Any:
    value = fields[key]
    if type(value) is not kind or (isinstance(value, int) and not 0 <= value < limit):
        raise ValueError(f"'{key}' cannot be {value!r:.40}")
    return value


class player(python_block):
    """Plays a recording with its rx_time tags, as fast as it is taken."""

    def __init__(self, recording: Recording) -> None:
        super().__init__("pnc_player", None, [np.complex64])
        self._recording = recording
        self._captures = list(reversed(recording.captures))

    def work(self, input_items: list[Any], output_items: list[Points]) -> int:
        first, out = self.nitems_written(0), output_items[0]
        samples = self._recording.samples[first : first + len(out)]
        out[: len(samples)] = samples
        while self._captures and self._captures[-1][0] < first + len(samples):
            start, tick = self._captures.pop()
            self.add_item_tag(0, start, RX_TIME, to_time(tick, self._recording.samp_rate))

        return len(samples) or int(gr.WORK_DONE)
