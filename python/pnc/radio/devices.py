# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the back end for a device's arguments, and opens the radio."""

import math
from dataclasses import replace
from importlib import import_module

from .backend import Backend, Tuning, device_fields, require_close
from .virtual_air import PLUTOS, WITHOUT_BRIDGE, join_air

# A back end is imported only when it is used, since each loads its driver's libraries.
_CLASSES = {"usrp": "Usrp", "soapy": "Soapy", "pluto": "Pluto"}
_NOT_THROUGH_THE_BRIDGE = ("bladerf", *WITHOUT_BRIDGE)


def open_radio(tuning: Tuning, samp_rate: float) -> Backend:
    if tuning.device is None:
        raise ValueError("--device is required: the radio is never searched for")
    module, device = choose_backend(tuning.device)
    opener = getattr(import_module(f".{module}", __package__), _CLASSES[module])
    fields = device_fields(device)
    air = join_air(fields) if fields.get("driver") == "pnc" else None
    if air and air.traits(fields["serial"]).make.name == "ideal":  # It has the air's rate alone.
        require_close("sample rate", air.samp_rate, samp_rate)
    radio: Backend = opener(replace(tuning, device=device), samp_rate)
    if air and not math.isclose(air.samp_rate, radio.samp_rate, rel_tol=1e-5):
        raise ValueError(
            f"the radio's sample rate is {radio.samp_rate:.10g}, but its virtual air runs at "
            f"{air.samp_rate:.10g}; start the air with that --samp-rate"
        )
    return radio


def choose_backend(device: str) -> tuple[str, str]:
    """Its module, and the arguments to give it. Empty ones would make a driver search."""
    device = device.strip()
    scheme, _, address = device.removeprefix("uri=").partition(":")
    if scheme.lower() in ("ip", "usb") and address.strip():
        return "pluto", f"{scheme.lower()}:{address.strip()}"
    fields = device_fields(device)
    if (
        not any(fields.values())
        or fields.get("uri")
        or scheme.lower() in ("ip", "usb")
        or (fields.get("type") == "soapy" and not fields.get("driver"))
    ):
        raise ValueError(
            "--device must name a radio, as in type=b200, driver=lime or ip:192.168.2.1, "
            f"not '{device}'"
        )
    driver = fields.get("driver", "").lower()
    if driver == "pnc":
        driver = join_air(fields).traits(fields["serial"]).make.name
        if driver in PLUTOS:
            raise ValueError(
                "that virtual radio is a Pluto; use the ip: address that the air shows"
            )
    if driver in _NOT_THROUGH_THE_BRIDGE:
        return "soapy", ",".join(f"{key}={value}" for key, value in fields.items() if key != "type")
    return "usrp", f"type=soapy,{device}" if driver and "type" not in fields else device
