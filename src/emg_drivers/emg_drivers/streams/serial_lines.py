"""`serial:PORT`: one line of numbers for each sample, as an Arduino's sketch prints them."""

import re
import time
from typing import NamedTuple

import numpy as np

from emg_core.errors import UserError
from emg_drivers.device import LinkError
from emg_drivers.serial_port import is_pseudo_terminal, open_serial, read_waiting
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink
from emg_drivers.streams.rows import RowSource, stated_info

# Opening the port resets an Arduino, whose bootloader then waits for a while.
BOOT_TIME = 4.0
CONFIRMING_LINES = 3
PATIENCE = 50
LONGEST_LINE = 16384
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?(?:nan|inf)", re.I | re.A)
# As the Arduino IDE's plotter takes them: "flexor:512,extensor:498".
NAME = re.compile(r"(?<![^\s,;])[a-z_]\w*\s*[:=]", re.I | re.A)


def parse_line(line: str) -> list[float] | None:
    """None unless it is numbers alone, each perhaps with a name."""
    line = NAME.sub("", line).strip().rstrip(",;")
    if ";" in line:
        line = line.replace(",", ".")
    fields = re.split(r"\s*[,;]\s*|\s+", line)
    return [float(each) for each in fields] if all(map(NUMBER.fullmatch, fields)) else None


class Run(NamedTuple):
    missing: int
    """Lines before these that were spoilt."""
    rows: list[list[float]]


class LineParser:
    """The width is that of the first few lines that agree. Text between the lines is skipped."""

    def __init__(self, *, mid_line: bool) -> None:
        """`mid_line`: the board was sending already, so its first line may lack its beginning."""
        self._pending, self._mid_line = b"", mid_line
        self._width = self._missing = self._refused = 0
        self._candidates: list[list[float]] = []

    def feed(self, data: bytes) -> list[Run]:
        """Raises LinkError if the stream is not made of such lines."""
        *lines, self._pending = re.split(rb"[\r\n]", self._pending + data)
        if len(self._pending) > LONGEST_LINE:
            raise LinkError("it sends no line ends. Check serial.baud, and end each sample's line")
        if lines and self._mid_line:
            lines, self._mid_line = lines[1:], False
        runs: list[Run] = []
        for line in filter(bytes.strip, lines):
            if rows := self._rows(line.decode("utf-8-sig", "replace")):
                if self._missing or not runs:
                    runs.append(Run(self._missing, []))
                runs[-1].rows.extend(rows)
                self._missing = self._refused = 0
        return runs

    def _rows(self, line: str) -> list[list[float]]:
        row = parse_line(line)
        if row and len(row) == self._width:
            return [row]
        self._refused += 1
        if self._refused > PATIENCE:
            wanted = f"{self._width} numbers" if self._width else "a row of numbers"
            raise LinkError(f"its lines are not {wanted}. Check serial.baud, and what it prints")
        if self._width:
            self._missing += bool(row or re.match(r"\s*[-+.\d\ufffd]", line) or NAME.match(line))
        elif row:
            self._candidates = [*(each for each in self._candidates if len(each) == len(row)), row]
            if len(self._candidates) == CONFIRMING_LINES:
                self._width = len(row)
                return self._candidates
        return []


class SerialLines(RowSource):
    def __init__(self, settings: SourceSettings) -> None:
        self._path = settings.argument or settings.address
        if not self._path:
            raise UserError("serial needs a port, as in --source serial:/dev/ttyACM0.")
        if not settings.rate:
            raise UserError("serial needs --rate: how many lines the board prints in a second.")
        super().__init__(settings, stated_info(settings))

    def session(self, sink: Sink) -> None:
        device = f"the board on {self._path}"
        with open_serial(self._path, self.settings.serial.baud, device) as port:
            self.emulated = is_pseudo_terminal(self._path)
            self.status.details["port"] = self._path
            parser = LineParser(mid_line=bool(early := read_waiting(port, device)))

            def take(data: bytes) -> bool:
                now = time.monotonic()
                try:
                    runs = parser.feed(data)
                except LinkError as error:
                    raise LinkError(f"{device} cannot be read: {error}") from error
                emg = [(missing, self.emg_of(np.array(rows), device)) for missing, rows in runs]
                self.deliver_runs(sink, emg, now)
                return bool(runs)

            take(early)
            silence = f"{device} sends no numbers. Check serial.baud, and what it prints"
            self.poll(lambda: take(read_waiting(port, device)), silence, BOOT_TIME)
