"""`trigno`: Delsys's sensors, through the TCP server of the Trigno Control Utility."""

import contextlib
import time
from typing import NamedTuple

import numpy as np

from emg_core.errors import UserError
from emg_core.recordings.limits import MAX_RATE, MIN_RATE
from emg_drivers.device import LinkError
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink, SourceInfo
from emg_drivers.streams.rows import RowSource
from emg_drivers.tcp import Link, dial

DEVICE = "the Trigno Control Utility"
PORT = 50040
LEGACY_DATA, DATA = 1, 3
"""From the command port to the EMG's, before and since version 3 of the server."""
SLOTS = 16
END = b"\r\n\r\n"
GREETING = "Delsys Trigno"
EMULATOR_MARK = "(emulated)"
REPLY_TIMEOUT = 2.0
LONGEST_REPLY = 4096
FRAME_INTERVAL = 0.0135
STARTING_TIME = 3.0


class Commands:
    """The command port: a line and an empty one each way."""

    def __init__(self, link: Link) -> None:
        self._link, self._pending = link, b""

    def reply(self) -> str:
        deadline = time.monotonic() + REPLY_TIMEOUT
        while END not in self._pending:
            if time.monotonic() > deadline or len(self._pending) > LONGEST_REPLY:
                raise LinkError(f"{DEVICE} does not answer. Check --host and --port")
            self._pending += self._link.receive()
        line, _, self._pending = self._pending.partition(END)
        return line.decode(errors="replace").strip()

    def ask(self, command: str) -> str:
        self._link.send(command.encode() + END)
        return self.reply().upper()

    def is_so(self, question: str) -> bool:
        return self.ask(question).endswith(("YES", "ON"))

    def number(self, question: str) -> float:
        """0 if the server does not know the question. It writes numbers as its Windows does."""
        with contextlib.suppress(ValueError):
            if 0 < (value := float(self.ask(question).replace(",", "."))) < MAX_RATE:
                return value
        return 0.0


class SetUp(NamedTuple):
    rates: tuple[float, ...]
    """The likeliest first, where the server does not say which it is."""
    positions: dict[int, range]
    """Of the EMG channels in a frame, for each sensor that is on."""
    dtype: str
    data_port: int
    """From the command port."""


def ask_set_up(commands: Commands) -> SetUp:
    per_frame = commands.number("MAX SAMPLES EMG?")
    if per_frame and not commands.is_so("BACKWARDS COMPATIBILITY?"):
        rates: tuple[float, ...] = (
            per_frame / (commands.number("FRAME INTERVAL?") or FRAME_INTERVAL),
        )
    elif commands.is_so("UPSAMPLING?"):
        rates = (2000.0,)
    else:
        rates = (26 / FRAME_INTERVAL, 15 / FRAME_INTERVAL)[:: -1 if 0 < per_frame < 26 else 1]
    positions = {}
    for slot in range(1, SLOTS + 1):
        if not commands.is_so(f"SENSOR {slot} PAIRED?"):
            continue
        if not per_frame:
            positions[slot] = range(slot - 1, slot)
        elif commands.is_so(f"SENSOR {slot} ACTIVE?"):
            first = int(commands.number(f"SENSOR {slot} STARTINDEX?")) - 1
            last = first + int(commands.number(f"SENSOR {slot} EMGCHANNELCOUNT?"))
            if 0 <= first < last <= SLOTS:
                positions[slot] = range(first, last)
    dtype = ">f4" if "BIG" in commands.ask("ENDIANNESS?") else "<f4"
    return SetUp(rates, positions, dtype, DATA if per_frame else LEGACY_DATA)


class Trigno(RowSource):
    takes_columns = False

    def __init__(self, settings: SourceSettings) -> None:
        if not settings.host:
            raise UserError(f"trigno needs --host, the address of the computer that runs {DEVICE}.")
        super().__init__(settings, SourceInfo(settings.rate or None, None, "uV", settings.layout))
        self._port = settings.port or PORT
        self._sensors = tuple(dict.fromkeys(settings.trigno.sensors))
        """Once known they stay, so that a sensor that goes off shifts no channel."""

    def session(self, sink: Sink) -> None:
        with contextlib.ExitStack() as links:
            commands = Commands(link := self._dial(self._port))
            links.callback(link.close, b"")
            if GREETING not in (greeting := commands.reply()):
                raise LinkError(f"what answers is not {DEVICE}. Check --host and --port")
            self.emulated = EMULATOR_MARK in greeting
            self.status.details["server"] = greeting
            set_up = ask_set_up(commands)
            self.keep_rate(self._rate(set_up), DEVICE)
            positions = self._positions(set_up)
            data = self._dial(self.settings.trigno.data_port or self._port + set_up.data_port)
            links.callback(data.close, b"")
            if (answer := commands.ask("START")) != "OK":
                raise LinkError(
                    f"{DEVICE} will not start ({answer}). Close any other program that is "
                    "connected to it, and switch its start trigger off"
                )
            try:
                self._stream(data, set_up.dtype, positions, sink)
            except LinkError as error:
                self.report(str(error))  # now, as closing takes a moment
            finally:
                with contextlib.suppress(LinkError):
                    link.send(b"STOP" + END)

    def _dial(self, port: int) -> Link:
        return dial(self.settings.host, port, DEVICE, "Start it, and check the firewall")

    def _rate(self, set_up: SetUp) -> float:
        wanted = self.settings.rate or set_up.rates[0]
        if not MIN_RATE <= wanted <= MAX_RATE:
            raise LinkError(f"{DEVICE} gives an impossible rate of {wanted:g} Hz")
        for rate in set_up.rates:
            if abs(rate - wanted) < 1:
                return rate
        raise UserError(f"{DEVICE} sends {set_up.rates[0]:g} Hz, but --rate says {wanted:g}.")

    def _positions(self, set_up: SetUp) -> list[int]:
        sensors = self._sensors or tuple(set_up.positions)
        absent = [str(slot) for slot in sensors if slot not in set_up.positions]
        if absent or not sensors:
            which = f"no EMG sensor in slot {', '.join(absent)}" if absent else "no EMG sensor"
            raise LinkError(f"{DEVICE} has {which}. Switch it on, and pair it")
        self._sensors = sensors
        self.status.details["sensors"] = ", ".join(map(str, sensors))
        return [position for slot in sensors for position in set_up.positions[slot]]

    def _stream(self, data: Link, dtype: str, positions: list[int], sink: Sink) -> None:
        pending = bytearray()

        def read() -> bool:
            pending.extend(data.receive())
            now, whole = time.monotonic(), len(pending) - len(pending) % (4 * SLOTS)
            if whole:
                frames = np.frombuffer(pending[:whole], dtype).reshape(-1, SLOTS)
                del pending[:whole]
                volts = self.emg_of(frames, DEVICE, positions)
                self.deliver(sink, volts * np.float32(1e6), now, "uV")
            return bool(whole)

        self.poll(read, f"{DEVICE} sends no data. Check its base and the link", STARTING_TIME)
