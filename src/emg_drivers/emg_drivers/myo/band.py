"""What the Bluetooth and dongle drivers share: choosing a band, and reading its packets."""

import math
import time
from collections import deque
from collections.abc import Collection

from emg_core.errors import UserError
from emg_drivers.device import BACKLOG, LONGEST_SILENCE, DeviceSource, LinkError
from emg_drivers.feedback import PULSES
from emg_drivers.myo import protocol
from emg_drivers.myo.protocol import Band
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink, SourceInfo

SCAN_TIME = 2.0
LISTEN_FOR_OTHERS = 1.0
VIBRATIONS = PULSES
"""The band numbers its three lengths in the same way."""
TURNS = {characteristic.handle: turn for turn, characteristic in enumerate(protocol.EMG)}
ROUND = len(TURNS) * protocol.SAMPLES_PER_PACKET
IMU_SLACK = 0.04
PING = protocol.set_sleep(never=True)
"""Changes nothing. Its answer waits in the same queues as the EMG, and so shows their length."""
PING_PERIOD = 1.0
LONGEST_ROUND_TRIP = 0.25


class MyoSource(DeviceSource):
    def __init__(self, settings: SourceSettings, address: str) -> None:
        if settings.rate not in (0, protocol.RATE):
            raise UserError(f"a Myo samples at 200 Hz, not {settings.rate:g}. Leave --rate out.")
        layout = settings.layout or "ring:8"
        info = SourceInfo(protocol.RATE, protocol.CHANNELS, "count", layout, has_imu=True)
        super().__init__(info, protocol.SAMPLES_PER_PACKET / protocol.RATE, settings.timing)
        self.address = address
        """Empty until a band is chosen. From then on no other band is taken."""
        self._settings = settings.myo
        self._vibrations: deque[bytes] = deque(maxlen=2)
        self._listening = False
        self._turn: int | None = None
        self._heard = self._imu_time = -math.inf
        self._asked = self._answered = math.inf
        self._in_doubt = False
        """What was taken for a loss may be a queue, or the last answer was slow."""

    def notify_wearer(self, event: str) -> None:
        if self._settings.vibrate:
            self._vibrations.append(protocol.vibrate(VIBRATIONS[event]))

    def scan_is_over(self, bands: Collection[str], began: float, first_heard: float) -> bool:
        """`bands` holds the addresses heard so far, the first of them at `first_heard`."""
        now = time.monotonic()
        if self.address in bands or self.stopping.is_set():
            return True
        if bands and not self.address:
            return now - first_heard > LISTEN_FOR_OTHERS
        return now - began > SCAN_TIME

    def choose(self, bands: Collection[Band]) -> str:
        """The address to connect to. Someone else's band must never drive the arm."""
        if not self.address and len(bands) > 1:
            raise UserError(
                f"several Myos are in range: {', '.join(map(str, sorted(bands)))}. "
                "Choose one with --address."
            )
        if self.stopping.is_set() or not any(self.address in ("", band.address) for band in bands):
            which = f"the Myo {self.address} is not" if self.address else "no Myo is"
            raise LinkError(
                f"{which} in range. Move the band to wake it, charge it, and close any other "
                "program that uses it"
            )
        self.address = self.address or next(iter(bands)).address
        self.status.details["address"] = self.address
        return self.address

    def identify(self, firmware: bytes, info: bytes) -> None:
        self._listening = False
        version = protocol.decode_firmware(firmware)
        self.status.details["firmware"] = text = ".".join(map(str, version)) or "unknown"
        if version and version[0] == 0:
            raise UserError(
                f"the Myo {self.address} has firmware {text}, which cannot stream raw EMG. "
                "Update it to 1.1 or later with Myo Connect."
            )
        self.emulated = info.startswith(protocol.EMULATOR_SERIAL)

    def begin(self) -> bytes:
        """Listen from now on. Returns the command that starts the band."""
        self._listening, self._turn = True, None
        self._heard, self._imu_time = time.monotonic(), -math.inf
        self._asked, self._answered, self._in_doubt = math.inf, self._heard, False
        self._vibrations.clear()
        if not self.clock.index:  # so that the wearer knows whose band was picked
            self.notify_wearer("connected")
        emg = protocol.EMG_FILTERED if self._settings.mains_filter else protocol.EMG_UNFILTERED
        return protocol.set_mode(emg, imu=True)

    def next_command(self) -> bytes | None:
        """To be asked often while streaming. Raises LinkError once the EMG has stopped or lags."""
        now = time.monotonic()
        if now - self._heard > LONGEST_SILENCE:
            raise LinkError("the Myo is connected but sends no EMG; starting it again")
        self.check_backlog(now)
        if self._vibrations:
            return self._vibrations.popleft()
        is_heard = now - self._heard < LONGEST_ROUND_TRIP
        if is_heard and (self._in_doubt or now - self._answered > PING_PERIOD):
            self._asked = now
            return PING
        return None

    def on_answer(self, now: float) -> None:
        """The band has confirmed the last `next_command`. Raises LinkError on a backlog."""
        if self._asked == math.inf:
            return
        slow = now - self._asked > LONGEST_ROUND_TRIP
        if slow and self._in_doubt and self.drops_late:
            raise LinkError(BACKLOG)
        self._asked, self._answered, self._in_doubt = math.inf, now, slow

    def end(self) -> None:
        """Ignore whatever still comes."""
        self._listening = False

    def is_overdue(self, now: float) -> bool:
        unanswered = self._in_doubt and now - self._asked > LONGEST_ROUND_TRIP
        return super().is_overdue(now) or unanswered

    def on_value(self, sink: Sink, handle: int, value: bytes, now: float) -> None:
        """A notification. Poses, envelopes and whatever else a firmware sends are ignored."""
        if handle == protocol.BATTERY.handle and value:
            self.status.details["battery"] = value[0]
        elif self._listening and handle in TURNS:
            self._on_emg(sink, TURNS[handle], value, now)
        elif self._listening and handle == protocol.IMU.handle and self._turn is not None:
            self._on_imu(sink, value)

    def _on_emg(self, sink: Sink, turn: int, packet: bytes, now: float) -> None:
        if (samples := protocol.decode_emg(packet)) is None:
            return
        if self._turn is not None:
            # The packets carry no counter, but four characteristics take turns to send them.
            # Whole rounds that go missing leave the order intact, and show only against the clock.
            missed = (turn - self._turn - 1) % len(TURNS) if self._settings.check_order else 0
            self.clock.skip(missed * protocol.SAMPLES_PER_PACKET)
            self._in_doubt |= bool(self.skip_shortfall(ROUND))
        self._turn, self._heard = turn, now
        self.deliver(sink, samples, now, "count")

    def _on_imu(self, sink: Sink, packet: bytes) -> None:
        """Timed by count, but held near the EMG's clock, which knows of loss and drift."""
        emg_time = self.clock.time
        when = self._imu_time + 1 / protocol.IMU_RATE
        if when < emg_time - IMU_SLACK:
            when = emg_time - 1 / protocol.RATE
        when = max(min(when, emg_time + IMU_SLACK), self._imu_time + 1e-3)
        if not self.behind_since and (sample := protocol.decode_imu(packet, when)):
            self._imu_time = when
            sink.on_imu(sample)


def checked_address(text: str) -> str:
    if text and not protocol.normal_address(text):
        raise UserError(
            f"--address: '{text}' is no Bluetooth address. Write it as in C0:12:34:56:78:9A; "
            "the doctor command lists the bands in range."
        )
    return protocol.normal_address(text)
