"""`lsl`: a stream of the Lab Streaming Layer, with its markers as cues."""

import contextlib
import re
import socket
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any

from emg_core.errors import UserError
from emg_core.extras import require
from emg_core.recordings.limits import check_rate
from emg_core.recordings.units import signal_unit
from emg_drivers.device import LinkError
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Cue, Sink
from emg_drivers.streams.rows import RowSource, chosen_columns, stated_info

SEARCH_TIME = 0.4
TIMEOUT = 2.0
BUFFER_SECONDS = 2
MARKER_SEARCH_PERIOD = 0.25
RATE_TOLERANCE = 0.05
FOREIGN_CLOCK = 10.0
"""Stamps that are further than this from LSL's clock are of some other."""
EMULATOR_MARK = "emg-teleop emulator"
NO_MARKERS = "none"
# A query to loopback's shared port reaches only one outlet, so each port is asked as for a peer.
LOCAL_DISCOVERY = """
[multicast]
ResolveScope = machine
[lab]
KnownPeers = {{{peers}}}
[tuning]
MulticastMinRTT = 0.05
UnicastMinRTT = 0.2
[log]
level = -3
"""


def load_pylsl(host: str = "", *, network: bool = False) -> ModuleType:
    """Discovery stays on this computer and `host`. Only a process's first call decides that."""
    pylsl = require("pylsl", "lsl")
    if not network:
        peers = ", ".join(filter(None, ("127.0.0.1", host)))
        try:
            pylsl.set_config_content(LOCAL_DISCOVERY.format(peers=peers))
        except (AttributeError, NotImplementedError) as error:
            raise UserError(
                "this liblsl cannot be kept from searching the whole network. Install pylsl "
                "1.18.6 or later, or give --set source.lsl.network=true."
            ) from error
    return pylsl


def named(streams: Sequence[Any], word: str) -> list[Any]:
    """Those with this name or source ID, or else those of this type."""
    exact = [each for each in streams if word in (each.name(), each.source_id())]
    return exact or [each for each in streams if each.type().lower() == word.lower()]


def listed(streams: Sequence[Any]) -> str:
    return ", ".join(sorted(f"'{s.name()}' ({s.type()}, on {s.hostname()})" for s in streams))


class Inlet:
    """One stream, with its stamps brought to the clock of `time.monotonic`."""

    def __init__(self, pylsl: ModuleType, stream: Any) -> None:
        self.stream, self._pylsl = stream, pylsl
        self.inlet = pylsl.StreamInlet(stream, BUFFER_SECONDS, recover=False)
        self._correction = 0.0 if stream.hostname() == socket.gethostname() else None

    def time_of(self, stamp: float, now: float) -> float | None:
        """None while the sender's clock is unknown, or if it does not stamp by LSL's."""
        with contextlib.suppress(self._pylsl.util.TimeoutError):
            self._correction = self.inlet.time_correction(timeout=0.0)
        if self._correction is None:
            return None
        when = stamp + self._correction + time.monotonic() - self._pylsl.local_clock()
        return min(float(when), now) if abs(now - when) < FOREIGN_CLOCK else None


class Markers:
    """Follows a stream of markers, which may come and go while the signal runs."""

    def __init__(self, pylsl: ModuleType, word: str) -> None:
        self._pylsl, self._word = pylsl, word
        self._resolver = pylsl.ContinuousResolver(forget_after=TIMEOUT)
        self._open: Inlet | None = None
        self._search_at = 0.0
        self.state = "none"

    def take(self, now: float) -> Iterator[tuple[str, float]]:
        """Each new marker's text and time."""
        if self._open is None and now >= self._search_at:
            self._search_at = now + MARKER_SEARCH_PERIOD
            found = named(self._resolver.results(), self._word)
            self.state = f"several: {listed(found)}; choose with lsl.markers" if found else "none"
            if len(found) == 1:
                self._open, self.state = Inlet(self._pylsl, found[0]), found[0].name()
        if self._open is None:
            return
        try:
            values, stamps = self._open.inlet.pull_chunk(as_numpy=True)
            for (value, *_), stamp in zip(values, stamps, strict=True):
                text = (
                    value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.15g}"
                )
                yield text.strip(), self._open.time_of(stamp, now) or now
        except self._pylsl.util.LostError:
            self._open = None


class LslSource(RowSource):
    def __init__(self, settings: SourceSettings) -> None:
        if not re.fullmatch(r"[\w.:%-]*", settings.host):
            raise UserError(f"--host: '{settings.host}' is no host name or address.")
        has_cues = settings.lsl.markers not in ("", NO_MARKERS)
        super().__init__(settings, replace(stated_info(settings), has_cues=has_cues))
        self._pylsl = load_pylsl(settings.host, network=settings.lsl.network)
        self._word = settings.argument or "EMG"
        self._identity: tuple[str, str] | None = None
        """Name and computer of the stream that was taken. No other replaces it."""
        self._markers: Markers | None = None
        self._last_cue = 0

    def session(self, sink: Sink) -> None:
        if self.info.has_cues and not self._markers:
            self._markers = Markers(self._pylsl, self.settings.lsl.markers)
        signal = Inlet(self._pylsl, self._find())
        device = f"the LSL stream '{signal.stream.name()}'"
        try:
            described = signal.inlet.info(TIMEOUT)
            self.keep_rate(self._rate(described, device), device)
            columns, unit = self._columns_and_unit(described, device)
            self.emulated = described.source_id().startswith(EMULATOR_MARK)
            self.status.details["stream"] = listed([described])
            signal.inlet.open_stream(TIMEOUT)
            most = round(BUFFER_SECONDS * self.clock.rate)

            def read() -> bool:
                rows, stamps = signal.inlet.pull_chunk(0.05, most, min_samples=1, as_numpy=True)
                if not len(stamps):
                    return False
                taken = signal.time_of(stamps[-1], now := time.monotonic())
                if taken:
                    self.skip_shortfall()
                self.deliver(sink, self.emg_of(rows, device, columns), now, unit, taken)
                self._deliver_cues(sink, taken or now, now)
                return True

            self.poll(read, f"{device} sends no samples", TIMEOUT)
        except (self._pylsl.util.LostError, self._pylsl.util.TimeoutError) as error:
            raise LinkError(f"{device} has gone, or does not answer") from error

    def _find(self) -> Any:
        streams = self._pylsl.resolve_streams(SEARCH_TIME)
        found = [
            each
            for each in named(streams, self._word)
            if self._identity in (None, (each.name(), each.hostname()))
        ]
        if len(found) > 1:
            several = f"several LSL streams fit '{self._word}': {listed(found)}. Give one's name"
            raise LinkError(several) if self._identity else UserError(f"{several}, as lsl:NAME.")
        if not found:
            wanted = self._identity[0] if self._identity else self._word
            elsewhere = "" if self.settings.lsl.network else "; for another computer's give --host"
            others = f"There is: {listed(streams)}" if streams else f"Start it{elsewhere}"
            raise LinkError(f"there is no LSL stream with the name or type '{wanted}'. {others}")
        self._identity = (found[0].name(), found[0].hostname())
        return found[0]

    def _rate(self, stream: Any, device: str) -> float:
        nominal, given = stream.nominal_srate(), self.settings.rate
        if stream.channel_format() == self._pylsl.cf_string:
            raise UserError(f"{device} holds text, not numbers.")
        if not nominal and not given:
            raise UserError(f"{device} states no rate. Give --rate.")
        if nominal and given and abs(given / nominal - 1) > RATE_TOLERANCE:
            raise UserError(f"{device} has {nominal:g} Hz, but --rate says {given:g}.")
        check_rate(given or nominal, device)
        return float(given or nominal)

    def _columns_and_unit(self, stream: Any, device: str) -> tuple[list[int], str]:
        """Where some channels are marked as EMG, the others are not."""
        width, channel = stream.channel_count(), stream.desc().child("channels").child("channel")
        types, units = [], []
        for _ in range(width):
            types.append(channel.child_value("type").upper())
            units.append(signal_unit(channel.child_value("unit")))
            channel = channel.next_sibling()
        marked = [at for at in range(width) if types[at] == "EMG"]
        columns = chosen_columns(self.settings, width, device) or marked or list(range(width))
        stated = sorted({units[at] for at in columns} - {""})
        if len(stated) > 1:
            raise UserError(f"{device} mixes {' and '.join(stated)}. Choose with source.columns.")
        if stated and self.settings.unit not in ("", stated[0]):
            raise UserError(f"{device} is in {stated[0]}, but --unit says {self.settings.unit}.")
        if len(columns) < width:
            self.status.details["columns"] = (
                f"{', '.join(str(at + 1) for at in columns)} of {width}"
            )
        return columns, stated[0] if stated else self.settings.unit

    def _deliver_cues(self, sink: Sink, newest: float, now: float) -> None:
        """`newest` is the time of the last sample."""
        if not self._markers:
            return
        for label, when in self._markers.take(now):
            index = self.clock.index - 1 + round((when - newest) * self.clock.rate)
            self._last_cue = max(self._last_cue, index)
            sink.on_cue(Cue(self._last_cue, label), when)
        self.status.details["markers"] = self._markers.state
