"""Boils raw EMG down to what a page can draw: trace columns and activity maps."""

import math
from collections import deque
from typing import Any

import numpy as np

from emg_core.arrays import TINY
from emg_core.errors import UserError
from emg_core.layout import Layout, parse_layout
from emg_core.recording import ENVELOPE, Samples
from emg_core.signal.activity import activity_maps
from emg_core.signal.envelope import notice_kind
from emg_core.signal.filters import usable

COLUMN_RATE = 50.0
MOST_TRACES = 64
ACTIVITY_SECONDS = 0.2
ACTIVITY_PERIOD = 0.075
OFFSET_SECONDS = 0.5
SCALE_SECONDS = 15.0
NOTICING_SECONDS = 2.0
MOST_NOTICED_CHANNELS = 8
FLOOR_SECONDS = 60.0
QUIET_FACTOR = 6.0
"""Full scale is at least this far above the quietest signal, so that rest looks like rest."""


class _Range:
    """A full scale that grows at once and shrinks late."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque()

    def follow(self, level: float, now: float) -> float:
        if level > TINY:
            self._recent.append((now, level))
        while self._recent and now - self._recent[0][0] > SCALE_SECONDS:
            self._recent.popleft()
        levels = [each for _, each in self._recent] or [1.0]
        return max(max(levels), QUIET_FACTOR * min(levels))


class _Floor:
    """Notices an envelope, and then follows the level at which each of its channels rests."""

    def __init__(self, rate: float) -> None:
        self.levels: Samples | None = None
        """None while the signal is taken for raw EMG."""
        self._rate = rate
        self._unjudged: list[Samples] = []
        self._count = 0

    def follow(self, samples: Samples) -> None:
        if not len(samples):
            return
        if self.levels is not None:
            weight = min(1.0, len(samples) / self._rate / FLOOR_SECONDS)
            risen = self.levels + weight * (samples.mean(axis=0) - self.levels)
            self.levels = np.minimum(risen, samples.min(axis=0))
            return
        self._unjudged.append(samples[:, :MOST_NOTICED_CHANNELS])
        self._count += len(samples)
        if self._count >= NOTICING_SECONDS * self._rate:
            # At rest an envelope may pass for raw EMG, so it is never taken back.
            if notice_kind(np.concatenate(self._unjudged), self._rate) == ENVELOPE:
                self.levels = samples.min(axis=0)
            self._unjudged, self._count = [], 0


class SignalView:
    """For one rate and channel count."""

    def __init__(self, rate: float, channels: int, unit: str) -> None:
        self.kind = (rate, channels, unit)
        self._column = max(2, round(rate / COLUMN_RATE))
        self._window = max(4, round(rate * ACTIVITY_SECONDS))
        self._every = -(-channels // MOST_TRACES)
        self._samples: Samples = np.zeros((0, channels), np.float32)
        self._undrawn = self._drawn = 0
        self._offset: np.ndarray | None = None
        self._floor = _Floor(rate)
        self._trace_range = _Range()
        self._map_ranges: dict[str, _Range] = {}
        self._layout: tuple[str, Layout] = ("", parse_layout("free", channels))
        self._traces: dict[str, Any] | None = None
        self._activity: tuple[float, dict[str, Any] | None] = (-math.inf, None)

    def push(self, samples: Samples) -> None:
        kept = self._samples[-max(self._window, self._undrawn) :]
        samples = usable(samples)
        self._samples = np.concatenate([kept, samples])
        self._floor.follow(samples)
        self._undrawn = min(self._undrawn + len(samples), round(self.kind[0]))

    def traces(self, now: float) -> dict[str, Any] | None:
        """The newest columns: for each trace its lowest and highest value, in % of `scale`."""
        count = self._undrawn // self._column
        if not count:
            return self._traces
        rate, channels, unit = self.kind
        fresh = self._samples[-self._undrawn :][: count * self._column, :: self._every]
        self._undrawn -= len(fresh)
        self._drawn += count
        columns = (fresh - self._baseline(fresh)).reshape(count, self._column, -1)
        extremes = np.stack([columns.min(axis=1), columns.max(axis=1)], axis=-1)
        peaks = np.sort(np.abs(extremes).max(axis=(0, 2)))
        scale = _round_up(self._full_scale(self._trace_range, peaks[int(0.85 * len(peaks))], now))
        percent = np.clip(extremes * (100 / scale), -100, 100).round().astype(int)
        self._traces = {
            "channels": channels,
            "every": self._every,
            "rate": rate,
            "unit": unit,
            "scale": scale,
            "envelope": self._floor.levels is not None,
            "end": self._drawn,
            "columns": percent.reshape(count, -1).tolist(),
        }
        return self._traces

    def activity(self, layout_text: str, now: float) -> dict[str, Any] | None:
        """Each map's values are in % of its own recent peak."""
        if now - self._activity[0] >= ACTIVITY_PERIOD and len(self._samples) >= self._window:
            layout = self._layout_for(layout_text)
            maps = []
            for name, values, centres in activity_maps(self._swinging_window(), layout):
                own_range = self._map_ranges.setdefault(name, _Range())
                top = self._full_scale(own_range, values.max(), now)
                percent = np.clip(values * (100 / top), 0, 100).round().astype(int)
                places = np.nan_to_num(centres).round(2).tolist()
                maps.append({"name": name, "values": percent.tolist(), "centres": places})
            numbers = [] if layout.is_array else [cell + 1 for cell in layout.cells]
            self._activity = (now, {"kind": layout.kind, "maps": maps, "numbers": numbers})
        return self._activity[1]

    def _baseline(self, fresh: Samples) -> np.ndarray:
        if self._floor.levels is not None:
            return self._floor.levels[:: self._every]
        mean, weight = fresh.mean(axis=0), min(1.0, len(fresh) / self.kind[0] / OFFSET_SECONDS)
        self._offset = (
            mean if self._offset is None else self._offset + weight * (mean - self._offset)
        )
        return self._offset

    def _full_scale(self, recent: _Range, level: float, now: float) -> float:
        """An envelope's ripple at rest is not blown up to look like a contraction."""
        least = 0.0 if self._floor.levels is None else float(self._floor.levels.max())
        return max(recent.follow(float(level), now), least)

    def _swinging_window(self) -> Samples:
        """The maps measure swing, so an envelope is given one as large as its rise."""
        window = self._samples[-self._window :]
        if self._floor.levels is None:
            return window
        signs = np.resize(np.array([1, -1], np.float32), len(window))[:, None]
        return (window - self._floor.levels) * signs

    def _layout_for(self, text: str) -> Layout:
        if text != self._layout[0]:
            try:
                layout = parse_layout(text, self.kind[1])
            except UserError:  # a profile for another sensor; the recognizer reports that
                layout = parse_layout("free", self.kind[1])
            self._layout = (text, layout)
        return self._layout[1]


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return float(f"{next(step for step in (1, 2, 5, 10, 20) if step * decade >= value) * decade:g}")
