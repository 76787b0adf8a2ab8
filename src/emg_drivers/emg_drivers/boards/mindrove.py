"""`mindrove`: the MindRove armband, over its own Wi-Fi."""

import ipaddress

import numpy as np

from emg_core.errors import UserError, unknown_name
from emg_core.extras import require
from emg_drivers.boards.board import SYNTHETIC, BoardSource, Library, Rows
from emg_drivers.boards.fusion import Fusion
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink

ARMBAND = 0
BOARDS = {"": ARMBAND, "synthetic": SYNTHETIC}
PORT = 4210


class MindRove(BoardSource):
    counter_step = 1
    # The band sends unasked, and its library can crash if it is released as the band returns.
    stays_open = True

    def __init__(self, settings: SourceSettings) -> None:
        if (name := settings.argument.lower()) not in BOARDS:
            raise UserError(unknown_name("MindRove board", name, ["synthetic"]))
        board, own = BOARDS[name], settings.board
        self._is_worn = board == ARMBAND and not own.playback
        self._on_loopback = self._is_worn and _band_address(settings.host).is_loopback
        module = require("mindrove.board_shim", "mindrove")
        library = Library(module.BoardShim, module.MindRoveInputParams, module.MindRoveError)
        layout = "ring:8" if board == ARMBAND else ""
        super().__init__(settings, library, board, "the MindRove", layout=layout, has_imu=own.imu)
        if self._is_worn:
            self._parameters.ip_port = settings.port or PORT
        self._fusion = Fusion(self.clock.rate, own.forearm_axis) if own.imu else None
        gyroscope, accelerometer = (self.description[f"{n}_channels"] for n in ("gyro", "accel"))
        self._imu_rows = (gyroscope, accelerometer)
        self._measured = [*self.description["emg_channels"], *gyroscope, *accelerometer]
        self._newest = np.full((1, len(self._measured)), np.nan)
        self._number = 0.0

    def is_emulated(self) -> bool:
        return self._on_loopback

    def silence(self) -> str:
        return (
            "the MindRove sends no data. Switch it on, join its Wi-Fi network, and let UDP port "
            f"{PORT} through the firewall"
        )

    def check_backlog(self, now: float) -> None:
        """The band cannot be started afresh, so a new session would take old signal for new."""
        if not self._is_worn:
            super().check_backlog(now)

    def on_rows(self, sink: Sink, rows: Rows, now: float) -> None:
        sent = rows[self._is_new(rows)] if self._is_worn else rows
        if not len(sent):
            return
        numbers = sent[:, self.description["package_num_channel"]]
        if self._is_worn and numbers[-1] < self._number:  # it was switched off and on
            self.clock.restart()
        self._number = numbers[-1]
        super().on_rows(sink, sent, now)
        if self._is_worn:
            self.status.details["battery"] = round(sent[-1, self.description["battery_channel"]])
        if self._fusion:
            turning, acceleration = (sent[:, each] for each in self._imu_rows)
            reading = self._fusion.update(
                turning, acceleration, self.clock.time - 1 / self.clock.rate
            )
            if reading and not self.behind_since:
                sink.on_imu(reading)

    def _is_new(self, rows: Rows) -> np.ndarray:
        """The library hides a loss by repeating the last sample, under rising numbers."""
        measured = np.vstack([self._newest, rows[:, self._measured]])
        self._newest = measured[-1:]
        return (measured[1:] != measured[:-1]).any(axis=1)


def _band_address(host: str) -> ipaddress.IPv4Address:
    try:
        return ipaddress.IPv4Address(host)
    except ValueError:
        raise UserError(
            "mindrove needs --host, the band's address on its own Wi-Fi network, in numbers. It "
            "leaves the factory at 192.168.4.1."
        ) from None
