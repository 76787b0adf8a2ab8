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
    "syncstation": "amplifiers:SyncStationEmulator",
    "trigno": "programs:TrignoEmulator",
    "serial": "boards:ArduinoEmulator",
    "brainflow": "boards:CytonEmulator",
    "mindrove": "boards:MindRoveEmulator",
    "lsl": "lsl:LslEmulator",
}
ON_SERIAL_PORTS = ("myo-dongle", "serial", "brainflow")
ON_TCP_PORTS = tuple(n for n in EMULATORS if n not in (*ON_SERIAL_PORTS, "myo", "mindrove", "lsl"))


def emulator_type(device: str) -> type["Emulator"]:
    """Its instances are context managers."""
    module, _, name = EMULATORS[device].partition(":")
    kind: type[Emulator] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
    return kind
