# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweeps as functions. The commands of the same names call them."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.codebook import Codebook, load_codebook
from ..link.settings import RELAY, SETTINGS, SHARED, NodeSettings
from ..support.files import PathLike
from ..traces import trace_source
from .frame_errors import Uneven, fer_sweep
from .link_goodput import goodput_sweep
from .publish import Running, publish
from .symbol_errors import ser_sweep
from .tables import Table, to_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Books = Codebook | PathLike | Iterable[Codebook | PathLike]
Numbers = float | Iterable[float]

_RESULTS = ("ser", "fer", "goodput_bps", "ber")


def ser(constellation: Books = "s4", snr_db: Numbers | None = None, **options: Any) -> Table:
    """Measures symbol and bit error rates from end to end, with a new fade for each symbol.

    Args:
        constellation: a Codebook, a built-in's name or a file, or a list of them.
        snr_db: one or more values of Es/N0 on a link, in dB. The default is 10 to 30 in steps of 5.
        maps: "optimized", "paper", "xor", "custom" or "bound", or a list of them.
        rician_k: one or more linear Rician factors. The default, 0, is Rayleigh fading.
        trace: measured gains instead, as a file or a complex array shaped (snapshots, 2).
        ebn0_db: one or more values of Eb/N0 in dB, in place of `snr_db`.
        csi_error_db: the variance of the error of each channel estimate, in dB, or a list.
        link_gains_db: the gains of A's link and of B's, in dB.
        min_errors, max_symbols: a point ends at whichever comes first.
        seed: it alone decides the result, whatever the workers.
        csv, mat, plot: files to write. After Ctrl-C they hold the points that were finished.
        jobs, scheduler: the number of threads, or the address of a Dask scheduler.
        progress, echo: whether to show progress, and whether to print the rows.

    Every other option of `gr_pnc ser` is a keyword too, with underscores for hyphens.

    Returns:
        A structured array with a row for each combination of the lists, and the columns of the
        command's CSV. pandas.DataFrame takes it as it is.

    Example:
        >>> table = sim.ser("s4", snr_db=[10, 15], rician_k=5, progress=False)
        >>> table["ser"].shape
        (2,)
    """
    if snr_db is not None and options.get("ebn0_db") is not None:
        raise ValueError("give snr_db or ebn0_db, not both")
    if options.get("trace") is not None and np.any(options.get("rician_k", 0)):
        raise ValueError("give rician_k or a trace, not both")
    running = _prepare(options, lists=("maps", "rician_k"))
    snrs = _numbers(range(10, 31, 5) if snr_db is None else snr_db)
    return publish(ser_sweep(_listed(constellation), snrs, **options), running)


def fer(
    constellation: Books = "s4", snr_db: Numbers = (8, 10, 12, 14, 16), **options: Any
) -> Table:
    """Measures frame error rates over the whole waveform, from samples to bytes.

    Args:
        constellation: as for ser(). "64qam" and "256qam" serve the relay modes without squares.
        snr_db: one or more values of the SNR of a data cell on a link, in dB.
        relay: "auto", "denoise", "decode", "separate" or "amplify", or a list of them.
        channel: "flat" or "multipath", or a list of them.
        trace: measured gains instead: a file, or an array shaped (snapshots, 2, subcarriers).
        payload, frames: the bytes in a frame, and the frames from each node for each point.
        fec, code_rate, modulation: the coding, as in "ldpc", "2/3" and "16qam".
        doppler: the largest Doppler shift in Hz, at `samp_rate` samples a second.

    The other keywords are those that ser() has for running, and the options of `gr_pnc fer`.

    Returns:
        A structured array with a row for each combination of the lists, as ser() does.

    Example:
        >>> table = sim.fer("s4", snr_db=20, relay=["denoise", "decode"], frames=10, progress=False)
        >>> table["relay"].tolist()
        ['denoise', 'decode']
    """
    running = _prepare(options, lists=("maps", "relay", "channel"))
    uneven = Uneven(**_taken(options, (each.name for each in fields(Uneven))))
    sweep = fer_sweep(_listed(constellation), _numbers(snr_db), uneven=uneven, **options)
    return publish(sweep, running)


def goodput(
    constellation: Codebook | PathLike = "s4",
    snr_db: Numbers = (5, 10, 15, 20, 25),
    **options: Any,
) -> Table:
    """Measures the bits a second that the whole link delivers under full load, at 1 Msps.

    Args:
        constellation: one Codebook, name or file. An adaptive link chooses its own modulations.
        snr_db: one or more values of the SNR of a data cell on a link, in dB.
        scheme: "auto", "pnc", "xor" or "routing", or a list. The default is all but "pnc".
        relay: the relay modes, as for fer().
        adapt: whether every scheme chooses its own rates, as it does by default.
        seconds, draws: the air time of a run, and the runs for each point.

    The other keywords are those that ser() has for running, and the options of `gr_pnc goodput`.

    Returns:
        A structured array, in which "goodput_bps" counts both directions together.

    Example:
        >>> table = sim.goodput(snr_db=20, scheme="xor", seconds=0.2, progress=False)
        >>> bool(table["goodput_bps"] < table["bound_bps"])
        True
    """
    running = _prepare(options, lists=("scheme", "relay", "channel"))
    names = {name for name, each in SETTINGS.items() if each.scope in (SHARED, RELAY)}
    options.setdefault("adapt", True)
    settings = NodeSettings(**_taken(options, names - {"scheme", "relay"}))
    if isinstance(constellation, Codebook):
        options["book"] = load_codebook(constellation, settings.maps, settings.max_bc_size)
    else:
        settings = replace(settings, constellation=str(constellation))
    return publish(goodput_sweep(_numbers(snr_db), settings=settings, **options), running)


def plot(table: Any, result: str | None = None) -> "Figure":
    """Draws a table's result against the SNR, with a curve for each of its settings.

    Args:
        table: what ser(), fer() or goodput() returned, some of its rows, or a DataFrame of them.
        result: "ber" draws a table of ser() as bit errors against Eb/N0.

    Returns:
        A Matplotlib figure. Jupyter shows it, and its savefig() writes it.

    Example:
        >>> figure = sim.plot(sim.ser("s4", snr_db=[5, 10], progress=False))
        >>> figure.axes[0].get_ylabel()
        'symbol error rate'
    """
    from .curves import sweep_figure  # Matplotlib is slow to import.

    rows = to_rows(table)
    wanted = [name for name in _RESULTS if result in (None, name)]
    if not (found := [name for name in wanted if name in rows[0]]):
        raise ValueError(f"the table has no result {' or '.join(wanted) or result} to draw")
    return sweep_figure(rows, found[0])


def _prepare(options: dict[str, Any], lists: tuple[str, ...]) -> Running:
    """Leaves in `options` what the sweep takes, in the form in which it takes it."""
    for name in lists:
        if options.get(name) is not None:
            options[name] = _listed(options[name])
        else:
            options.pop(name, None)
    hints = _taken(options, [name for name in options if name.startswith("trace_")])
    options["trace"] = trace_source(
        options.get("trace"), **{name.removeprefix("trace_"): x for name, x in hints.items()}
    )
    return Running(**_taken(options, (each.name for each in fields(Running))))


def _taken(options: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: options.pop(name) for name in names if name in options}


def _listed(value: Any) -> list[Any]:
    single = isinstance(value, str) or not isinstance(value, Iterable)
    return [value] if single else list(value)


def _numbers(value: Numbers) -> list[float]:
    numbers = np.array(_listed(value), float)
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise ValueError(f"snr_db must be a number or a list of finite numbers, not {value!r:.60}")
    return list(numbers.tolist())
