"""A device's end of a serial port, on a pseudo-terminal."""

import contextlib
import os
import tempfile
import tty
from abc import abstractmethod
from pathlib import Path
from typing import Any, ClassVar

from emg_core.errors import UserError
from emg_drivers.emulators.emulator import Emulator

BUFFER_BYTES = 65536


class TerminalEmulator(Emulator):
    name: ClassVar[str]

    def __init__(self, *arguments: Any, link: Path | None = None) -> None:
        """`link` is where to put the symbolic link that stands for the serial port."""
        super().__init__(*arguments)
        self._folder = tempfile.TemporaryDirectory(prefix="emg-teleop-")
        self.link = link or Path(self._folder.name, self.name)
        self._terminal: tuple[int, int] | None = None
        self._outbox = bytearray()

    @abstractmethod
    def work(self, received: bytes, now: float) -> None:
        """Obey what the computer has sent since the last call, and `send` what is due."""

    @abstractmethod
    def forget(self) -> None:
        """The power has gone."""

    @property
    def has_room(self) -> bool:
        return len(self._outbox) < BUFFER_BYTES

    def send(self, data: bytes) -> None:
        self.transmit(lambda: self._outbox.extend(data))

    def open(self) -> None:
        self._terminal = master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(master, False)
        try:
            self.link.symlink_to(os.ttyname(slave))
        except OSError as error:
            raise UserError(f"{self.link}: {error.strerror}. Give another --link.") from error

    def close(self) -> None:
        self._power_off()
        self._folder.cleanup()

    def step(self, now: float) -> None:
        if not self.plugged:
            self._power_off()
            return
        if self._terminal is None:
            self.open()
        assert self._terminal
        received = b""
        with contextlib.suppress(BlockingIOError):
            received = os.read(self._terminal[0], 4096)
        self.work(received, now)
        with contextlib.suppress(BlockingIOError):
            del self._outbox[: os.write(self._terminal[0], self._outbox)]

    def _power_off(self) -> None:
        if self._terminal:
            if self.link.is_symlink() and os.readlink(self.link) == os.ttyname(self._terminal[1]):
                self.link.unlink()
            for descriptor in self._terminal:
                os.close(descriptor)
        self._terminal = None
        self._outbox.clear()
        self.clear_link()
        self.forget()
