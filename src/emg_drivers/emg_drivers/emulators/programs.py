"""Emulators of the sockets of OT BioLab and OT BioLab Light."""

import struct
from typing import Any

from emg_core.errors import UserError
from emg_core.recordings.limits import check_rate
from emg_drivers.emulators.amplifiers import (
    QUATTROCENTO_FRAMING,
    QUATTROCENTO_GRIDS,
    quattrocento_converter,
)
from emg_drivers.emulators.faults import OF_NETWORK
from emg_drivers.emulators.network import Framing, NetworkEmulator
from emg_drivers.emulators.signal import Converter

USB2_AUX = 16
USB2_GRIDS = {80: 0, 144: 64, 272: 64}
USB2_MICROVOLTS = 5e6 / 4096 / 500
"""At a gain of 500."""


class ProgramEmulator(NetworkEmulator):
    """Like the real servers, it takes each whole read for one command."""

    default_port = 31000
    block_time = 1 / 32

    def __init__(self, *arguments: Any, rate: float, channels: int, **options: Any) -> None:
        check_rate(rate, "--rate")
        super().__init__(*arguments, **options)
        self.rate, self.channels = rate, channels

    def on_connection(self) -> None:
        self.send(b"OTBioLab")


class OtBioLabEmulator(ProgramEmulator):
    offered_faults = OF_NETWORK
    name = "otbiolab"

    def __init__(
        self, *arguments: Any, rate: float = 2048, channels: int = 64, **options: Any
    ) -> None:
        """`channels` counts the EMG alone."""
        super().__init__(*arguments, rate=rate, channels=channels, **options)

    def on_bytes(self, data: bytes) -> None:
        self.commands.append(data)
        if data == b"config":
            aux = USB2_AUX + self.faults.extra_channels
            self.send(struct.pack(">4H", round(self.rate), self.channels, aux, self.channels))
        elif data == b"start":
            converter = Converter(round(self.rate), self.channels, 12, USB2_MICROVOLTS)
            self.start_streaming(converter, Framing(extra=USB2_AUX, spare=-1))
        elif data == b"stop":
            self.stop_streaming()


class OtBioLabLightEmulator(ProgramEmulator):
    name = "otbiolab-light"

    def __init__(
        self, *arguments: Any, rate: float = 2048, channels: int = 408, **options: Any
    ) -> None:
        """`channels` counts every position, and tells a Quattrocento from an EMG-USB2+."""
        if channels not in (widths := sorted(QUATTROCENTO_GRIDS | USB2_GRIDS)):
            offered = ", ".join(map(str, widths))
            raise UserError(f"OT BioLab Light sends one of {offered} channels, not {channels}.")
        super().__init__(*arguments, rate=rate, channels=channels, **options)

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | {"rate": float(self.rate), "ot.stream_channels": self.channels}

    def on_bytes(self, data: bytes) -> None:
        self.commands.append(data)
        rate, width = self.rate, self.channels
        if data == b"startTX" and width in QUATTROCENTO_GRIDS:
            self.start_streaming(quattrocento_converter(rate, width), QUATTROCENTO_FRAMING)
        elif data == b"startTX":
            converter = Converter(rate, width - USB2_AUX, 12, USB2_MICROVOLTS, USB2_GRIDS[width])
            self.start_streaming(converter, Framing(extra=USB2_AUX, spare=-1, dtype="<i2"))
        elif data == b"stopTX":
            self.stop_streaming()
