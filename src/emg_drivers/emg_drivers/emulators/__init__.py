"""Devices played in software. Each speaks its device's own bytes, so drivers run unchanged.

They keep their own tables of handles and frame positions: a mistake in a driver's must show.
"""

import importlib
from typing import TYPE_CHECKING, Any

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


def create_emulator(device: str, *arguments: Any, **options: Any) -> "Emulator":
    """Takes what `Emulator` takes. Use the result as a context manager."""
    module, _, name = EMULATORS[device].partition(":")
    kind = getattr(importlib.import_module(f"{__name__}.{module}"), name)
    emulator: Emulator = kind(*arguments, **options)
    return emulator
