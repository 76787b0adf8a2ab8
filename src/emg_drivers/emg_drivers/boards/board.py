"""A board behind BrainFlow's interface, which MindRove's library has too."""

import contextlib
import time
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError, unknown_name
from emg_drivers.boards.counter import PacketCounter
from emg_drivers.device import LinkError
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink, SourceInfo
from emg_drivers.streams.rows import RowSource, chosen_columns

SYNTHETIC, PLAYBACK = -1, -3
BUFFER_SECONDS = 10
STARTING_TIME = 3.0
OPTIONS = ("serial_number", "other_info", "timeout", "ip_protocol")

Rows = NDArray[np.float64]
"""Shape (samples, everything that the board reports)."""


class Library(NamedTuple):
    shim: Any
    """The class BoardShim."""
    parameters: Any
    error: type[Exception]


class BoardSource(RowSource):
    counter_step: ClassVar[int] = 0
    """By how much the packet number rises for each sample; 0 if that has to be found out."""
    stays_open: ClassVar[bool] = False
    """The board needs no new start after a silence."""

    def __init__(
        self,
        settings: SourceSettings,
        library: Library,
        board: int,
        device: str,
        *,
        layout: str = "",
        has_imu: bool = False,
    ) -> None:
        library.shim.disable_board_logger()
        self.description = described = library.shim.get_board_descr(board)
        emg = described.get("emg_channels") or described.get("eeg_channels")
        if not emg:
            raise UserError(f"{device} has no channels that can take EMG.")
        self.emg_rows = [emg[at] for at in chosen_columns(settings, len(emg), device)] or emg
        rate = settings.rate or float(described["sampling_rate"])
        # Commands may set another rate, of which the description knows nothing.
        if rate != described["sampling_rate"] and not settings.board.commands:
            raise UserError(f"{device} samples at {described['sampling_rate']} Hz, not {rate:g}.")
        self.device, self._library = device, library
        self._board = PLAYBACK if settings.board.playback else board
        self._parameters = _parameters(settings, library, board)
        simulated = self._board in (SYNTHETIC, PLAYBACK)
        layout = settings.layout or ("" if settings.columns else layout)
        super().__init__(
            settings, SourceInfo(rate, len(self.emg_rows), "uV", layout, has_imu, simulated)
        )
        self.counter = PacketCounter()
        self._open: Any = None

    def is_emulated(self) -> bool:
        """Whether a program is playing the board."""
        return False

    def silence(self) -> str:
        return f"{self.device} sends no data. Check its power and the link"

    def run(self, sink: Sink) -> None:
        try:
            super().run(sink)
        finally:
            self.release()

    def session(self, sink: Sink) -> None:
        try:
            board = self._open or self._start()
            self.counter = PacketCounter(self.counter_step)
            self.poll(lambda: self._read(board, sink), self.silence(), STARTING_TIME)
        except self._library.error as error:
            self.release()
            if self._board == PLAYBACK:
                self._end_playback()
                return
            why = str(error).partition(":")[0].removesuffix("_ERROR").replace("_", " ").lower()
            if why in ("invalid arguments", "unsupported board"):
                raise UserError(f"{self.device} cannot be used: {why}. Check --address.") from error
            raise LinkError(f"{self.device} cannot be reached: {why}") from error
        except LinkError as error:
            if self._board == PLAYBACK and self.behind_since is None:
                self._end_playback()
            else:
                self.report(str(error))  # now, as releasing takes seconds
            if not self.stays_open:
                self.release()

    def release(self) -> None:
        board, self._open = self._open, None
        if board:
            with contextlib.suppress(self._library.error):
                board.release_session()

    def on_rows(self, sink: Sink, rows: Rows, now: float) -> None:
        """Deliver what has come."""
        samples = rows[:, self.emg_rows].astype(np.float32)
        if self.info.simulated:  # what the library plays itself has waited in no queue
            self.deliver_runs(sink, [(0, samples)], now, taken=now)
            return
        missing = self.counter.missing(rows[:, self.description["package_num_channel"]])
        starts = np.union1d([0], np.flatnonzero(missing))
        runs = zip(missing[starts].tolist(), np.split(samples, starts[1:]), strict=True)
        self.deliver_runs(sink, list(runs), now)

    def _start(self) -> Any:
        board = self._open = self._library.shim(self._board, self._parameters)
        self.status.connecting = True
        try:
            board.prepare_session()
        finally:
            self.status.connecting = False
        self.emulated = self.info.simulated or self.is_emulated()
        self.status.details["board"] = self.description["name"]
        loops = self._board == PLAYBACK and self.settings.replay.loop
        for command in ("loopback_true",) * loops + self.settings.board.commands:
            board.config_board(command)
        board.start_stream(round(BUFFER_SECONDS * self.clock.rate))
        return board

    def _read(self, board: Any, sink: Sink) -> bool:
        if not board.get_board_data_count():
            return False
        self.on_rows(sink, board.get_board_data().T, time.monotonic())
        return True

    def _end_playback(self) -> None:
        if not self.clock.index:
            raise UserError(
                f"{self.settings.board.playback}: the library reads no samples in it. It needs a "
                f"file that it wrote itself: {self.description['num_rows']} numbers in each line."
            )
        self.stopping.set()


def _parameters(settings: SourceSettings, library: Library, board: int) -> Any:
    parameters = library.parameters()
    if played := settings.board.playback:
        if not (path := Path(played).expanduser()).is_file():
            raise UserError(f"board.playback: {played} is no file.")
        parameters.file, parameters.master_board = str(path), board
        return parameters
    parameters.ip_address, parameters.ip_port = settings.host, settings.port
    is_port = "/" in settings.address or settings.address.upper().startswith("COM")
    setattr(parameters, "serial_port" if is_port else "mac_address", settings.address)
    for option in settings.board.options:
        name, _, text = (part.strip() for part in option.partition("="))
        if name not in OPTIONS:
            raise UserError(f"board.options: {unknown_name('option', name, OPTIONS)}")
        try:
            setattr(parameters, name, type(getattr(parameters, name))(text))
        except ValueError:
            raise UserError(f"board.options: {name} must be a whole number.") from None
    return parameters
