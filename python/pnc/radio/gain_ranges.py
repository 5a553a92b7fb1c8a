# SPDX-License-Identifier: GPL-3.0-or-later
"""What we know of each make's transmit gains, against which a driver's word is checked."""

import re

AD936X = (-89.75, 0.0)  # the chip in a bladeRF 2 and a Pluto
# For a pattern in the hardware's name: its lowest gain, and the most that its highest can be.
_KNOWN = {
    r"bladerf2|pluto": [AD936X],
    r"limesdr": [(-12.0, 64.0), (0.0, 52.0)],  # LimeSuite can be built with either scale.
    r"\b[benx]\d(\d\d|xx)": [(0.0, 89.75)],  # A USRP's highest depends on its daughterboard.
}
_FARTHEST_DB = 100  # from zero, for any make. Beyond it a driver counts in another unit.
_ROUNDING_DB = 0.5


def checked_tx_range(hardware: str, low: float, high: float) -> tuple[float, float]:
    """The range that a driver reports. With a wrong one, its "lowest" gain may be full power."""
    complaint = f"the driver's range of transmit gains, {low:g} to {high:g} dB, makes no sense"
    if not -_FARTHEST_DB <= low <= high <= _FARTHEST_DB:
        raise ValueError(f"{complaint}; update the driver and the radio's firmware")
    for pattern, scales in _KNOWN.items():
        fits = any(
            abs(low - lowest) <= _ROUNDING_DB and high <= most + _ROUNDING_DB
            for lowest, most in scales
        )
        if re.search(pattern, hardware.lower()) and not fits:
            lowest, most = scales[0]
            raise ValueError(
                f"{complaint}: this make's is from {lowest:g} to {most:g} at most. Update the "
                "driver and the radio's firmware"
            )
    return low, high
