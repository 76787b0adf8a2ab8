"""What every OT driver does: connect, start, cut the stream into frames, and stop."""

import math
import time
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, TypeVar

import numpy as np

from emg_core.errors import UserError
from emg_core.recording import ImuSample
from emg_drivers.device import LONGEST_SILENCE, DeviceSource, LinkError
from emg_drivers.ot.frames import EMULATOR_MARK, Counts, FrameFormat, FrameParser
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink, SourceInfo
from emg_drivers.tcp import Link, Listener, dial

T = TypeVar("T")

LOOPBACK = "127.0.0.1"


class Amplifier(DeviceSource):
    device: ClassVar[str]
    """Its name in messages."""
    default_port: ClassVar[int]
    dials_in: ClassVar[bool] = False
    unreachable_remedy: ClassVar[str] = ""
    width_remedy: ClassVar[str] = ""
    longest_silence: ClassVar[float] = LONGEST_SILENCE

    def __init__(
        self, settings: SourceSettings, expected: FrameFormat | None, stop_command: bytes
    ) -> None:
        """`expected` is None when the device has to be asked."""
        if not settings.host and not self.dials_in:
            raise UserError(
                f"the source {settings.source} needs --host, the address of {self.device}."
            )
        if settings.ot.imu and (expected is None or expected.quaternion is None):
            raise UserError(f"{self.device} has no IMU. Leave ot.imu off.")
        self.settings, self._stop_command = settings, stop_command
        self._host, self._port = settings.host or LOOPBACK, settings.port or self.default_port
        self._listener = Listener(self._host, self._port)
        self._scale = settings.ot.microvolts_per_count or (expected.microvolts if expected else 0)
        super().__init__(
            SourceInfo(
                expected.rate if expected else None,
                len(self._published(expected)) if expected else None,
                "uV" if self._scale else "count",
                settings.layout,
                settings.ot.imu,
            ),
            settings.block_period,
            settings.timing,
        )

    @abstractmethod
    def start(self, link: Link) -> FrameFormat:
        """Make the device stream, so that the next byte read is the first of a frame."""

    def check_frames(self, frames: Counts) -> None:
        """Raises LinkError if more is wrong with these than the counter shows."""

    def run(self, sink: Sink) -> None:
        try:
            super().run(sink)
        finally:
            self._listener.close()

    def session(self, sink: Sink) -> None:
        if self.dials_in:
            link = self._listener.accept(self.device, self.stopping)
        else:
            link = dial(self._host, self._port, self.device, self.unreachable_remedy)
        try:
            self._stream(link, self.start(link), sink)
        except LinkError as error:
            self.report(str(error))  # now, as closing takes a moment
        finally:
            link.close(self._stop_command)

    def _stream(self, link: Link, layout: FrameFormat, sink: Sink) -> None:
        self.keep_rate(layout.rate, self.device)
        if not self.settings.ot.check_counter:
            layout = replace(layout, counter=None)
        parser = FrameParser(layout, self.width_remedy)
        positions = np.array(self._published(layout))
        own = {} if self.settings.ot.microvolts_per_count else layout.other_microvolts
        scale = np.array([own.get(at, self._scale or 1) for at in positions.tolist()], np.float32)
        heard = time.monotonic()
        while not self.stopping.is_set():
            data, now = link.receive(), time.monotonic()
            if not data:
                if now - heard > self.longest_silence:
                    raise LinkError(f"{self.device} sends no data. Check its power and the link")
                continue
            heard = now
            for missing, frames in parser.feed(data):
                self.status.details["address"] = self._listener.caller = link.peer
                if layout.counter is not None:
                    self.check_frames(frames)
                self.clock.skip(missing)
                self.emulated = layout.spare is not None and bool(
                    (frames[:, layout.spare] == EMULATOR_MARK).all()
                )
                self.deliver(
                    sink, frames[:, positions].astype(np.float32) * scale, now, self.info.unit
                )
                if self.info.has_imu and layout.quaternion is not None and not self.behind_since:
                    self._deliver_orientation(sink, frames[-1, layout.quaternion :][:4])
            self.check_backlog(now)
            # Letting frames gather keeps the number of messages apart from the device's packets.
            self.stopping.wait(max(0.0, now + self.settings.block_period - time.monotonic()))

    def _deliver_orientation(self, sink: Sink, quaternion: Counts) -> None:
        w, x, y, z = quaternion.tolist()
        norm = math.hypot(w, x, y, z) or 1.0
        when = self.clock.time - 1 / self.clock.rate
        sink.on_imu(ImuSample(when, (x / norm, y / norm, z / norm, w / norm)))

    def _published(self, layout: FrameFormat) -> tuple[int, ...]:
        first, count = self.settings.ot.first_channel, self.settings.ot.channels
        if (last := first + max(count, 1) - 1) > len(layout.emg):
            raise UserError(
                f"{self.device} gives {len(layout.emg)} EMG channels here, but ot.first_channel "
                f"and ot.channels reach to channel {last}."
            )
        return layout.emg[first - 1 : last if count else None]


def code_of(value: T, offered: Sequence[T], what: str) -> int:
    """The position of `value` among those that a device offers."""
    if value not in offered:
        names = [
            f"{each:g}" if isinstance(each, float) else str(each) for each in (value, *offered)
        ]
        raise UserError(f"{what} cannot be {names[0]}. Choose from: {', '.join(names[1:])}.")
    return offered.index(value)
