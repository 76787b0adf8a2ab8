"""Devices played in software. Each speaks its device's own bytes, so drivers run unchanged.

They keep their own tables of handles and frame positions: a mistake in a driver's must show.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from emg_drivers.emulators.emulator import Emulator

EMULATORS = {
    "myo": "bluez:BluezEmulator",
    "myo-dongle": "bled112:DongleEmulator",
    "quattrocento": "amplifiers:QuattrocentoEmulator",
    "sessantaquattro": "amplifiers:SessantaquattroEmulator",
    "sessantaquattro+": "amplifiers:SessantaquattroPlusEmulator",
    "muovi": "amplifiers:MuoviEmulator",
    "muovi+": "amplifiers:MuoviPlusEmulator",
    "otbiolab": "programs:OtBioLabEmulator",
    "otbiolab-light": "programs:OtBioLabLightEmulator",
}


def emulator_type(device: str) -> type["Emulator"]:
    """Its instances are context managers."""
    module, _, name = EMULATORS[device].partition(":")
    kind: type[Emulator] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
    return kind
