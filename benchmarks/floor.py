# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the symbol error rate on Rayleigh links keeps falling tenfold for each 10 dB."""

from gnuradio.pnc import sim

ERRORS = 20  # for the lowest points, whose rates are then known to within a factor of two


def run() -> None:
    print("Symbol error rate of S4 on Rayleigh links, with 95 % intervals")
    print("  A rate that falls tenfold for each 10 dB has a steady product with the SNR.")
    for snr_db in (30, 40, 50, 60, 70, 80, 85):
        errors = ERRORS if snr_db > 60 else 50 * ERRORS
        (row,) = sim.ser("s4", snr_db, min_errors=errors, max_symbols=10**10, progress=False)
        low, high = (row[name] * 10 ** (snr_db / 10) for name in ("ser_low", "ser_high"))
        print(
            f"  {snr_db} dB: {row['ser']:.2e} from {row['errors']} errors; "
            f"times the SNR {low:.1f} to {high:.1f}",
            flush=True,
        )
