"""The EMG of a gesture made with some effort: modelled, or taken from a real recording."""

import math
import zlib
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from emg_core.errors import UserError
from emg_core.layout import MISSING, Layout, parse_layout
from emg_core.recording import REST, Recording, Samples
from emg_core.recordings.limits import check_rate
from emg_drivers.synthetic.script import MODERATE

FULL_AMPLITUDE = 40.0
ACTIVATION_TIME = 0.025
CENTRE_FREQUENCY = 130.0
SETTLED = 1e-6
CARRIER_BATCH = 512

# Where the muscles of the usual gestures lie, from 0 to 1 round the limb and along it.
SITES = {
    "wrist_flexion": [(0.10, 0.3), (0.20, 0.6)],
    "wrist_extension": [(0.60, 0.3), (0.70, 0.6)],
    "radial_deviation": [(0.35, 0.2), (0.45, 0.7)],
    "ulnar_deviation": [(0.85, 0.7), (0.95, 0.2)],
    "hand_close": [(0.05, 0.8), (0.30, 0.5), (0.55, 0.9)],
    "hand_open": [(0.50, 0.5), (0.78, 0.1), (0.85, 0.9)],
}


class Muscles(Protocol):
    rate: float
    channels: int
    unit: str
    layout: str

    def emit(self, gesture: str, effort: float, count: int) -> Samples:
        """The next `count` samples. `effort` runs from 0 to 1 of a maximum contraction."""
        ...


class SyntheticMuscles:
    """Band-limited noise, strongest over a few spots that depend on the gesture's name alone.

    The unit is arbitrary, and suits both a Myo's counts and microvolts.
    """

    def __init__(
        self, layout: str | Layout, rate: float, *, noise: float = 2.0, seed: int = 0
    ) -> None:
        self._layout = parse_layout(layout) if isinstance(layout, str) else layout
        if not self._layout.channels:
            raise UserError("a synthetic wearer needs a layout with a size, such as ring:8.")
        check_rate(rate, "--rate")
        self.rate, self.channels = float(rate), self._layout.channels
        self.unit, self.layout = "", str(self._layout)
        self._noise = noise
        self._random = np.random.default_rng(seed)
        length = max(2, round(rate / CENTRE_FREQUENCY))
        taps = np.sin(math.tau * (np.arange(length) + 0.5) / length)
        self._taps = (taps / np.linalg.norm(taps)).astype(np.float32)
        self._history = self._white(length - 1)
        self._ahead = self._history[:0]
        self._activity = np.zeros(self.channels)
        self._patterns = {REST: np.zeros(self.channels)}

    def emit(self, gesture: str, effort: float, count: int) -> Samples:
        if gesture not in self._patterns:
            self._patterns[gesture] = activity_pattern(gesture, self._layout)
        wanted = FULL_AMPLITUDE * effort * self._patterns[gesture]
        if np.abs(self._activity - wanted).max() < SETTLED:
            activity = self._activity = wanted
        else:
            decay = np.exp(-np.arange(1, count + 1) / (ACTIVATION_TIME * self.rate))
            activity = wanted + decay[:, None] * (self._activity - wanted)
            self._activity = activity[-1]
        return self._carrier(count) * np.sqrt(activity**2 + self._noise**2).astype(np.float32)

    def _carrier(self, count: int) -> Samples:
        """Made well ahead, as a few large calls cost far less than many small ones."""
        if len(self._ahead) < count:
            fresh = max(count, CARRIER_BATCH)
            white = np.concatenate([self._history, self._white(fresh)])
            self._history = white[fresh:]
            shaped = sum(tap * white[at : at + fresh] for at, tap in enumerate(self._taps))
            self._ahead = np.concatenate([self._ahead, shaped])
        carrier, self._ahead = self._ahead[:count], self._ahead[count:]
        return carrier

    def _white(self, count: int) -> Samples:
        return self._random.standard_normal((count, self.channels), dtype=np.float32)


def activity_pattern(gesture: str, layout: Layout) -> NDArray[np.float64]:
    """How strongly each channel takes part in a gesture; the strongest is 1."""
    random = np.random.default_rng(zlib.crc32(gesture.encode(errors="replace")))
    sites = np.array(SITES.get(gesture) or random.random((3, 2)))
    cells = np.array(layout.cells)
    rows, columns = np.divmod(np.arange(len(cells)), layout.columns)
    around = np.abs(rows[:, None] / layout.rows - sites[:, 0])
    if not layout.is_array or layout.wraps:
        around = np.minimum(around, 1 - around)
    along = ((columns[:, None] + 0.5) / layout.columns - sites[:, 1]) * (layout.columns > 1)
    spread = max(0.1, 0.7 / layout.rows)
    spots = np.exp(-0.5 * ((around / spread) ** 2 + (along / 0.2) ** 2)).sum(axis=1)
    # Crosstalk reaches every electrode a little, and no two electrodes pick up alike.
    strengths = (spots + 0.08) * random.uniform(0.7, 1.3, len(cells))
    pattern = np.zeros(layout.channels)
    pattern[cells[cells != MISSING]] = strengths[cells != MISSING]
    return pattern / pattern.max()


class RecordedMuscles:
    """Plays on through the real EMG of each gesture, and starts again at its end.

    At moderate effort the samples are the recorded ones, and other efforts scale them. A gesture
    that was not recorded gives rest.
    """

    def __init__(self, recordings: Sequence[Recording]) -> None:
        first = recordings[0]
        self.rate, self.channels = first.rate, first.channels
        self.unit, self.layout = first.unit, first.layout
        pieces: dict[str, list[Samples]] = {}
        for recording in recordings:
            for label, samples in _labelled_pieces(recording):
                pieces.setdefault(label, []).append(samples)
        if REST not in pieces:
            raise UserError(
                f"{first.name}: a wearer can only be played from a labelled recording that "
                "includes rest. Label it with --dataset or --pattern."
            )
        self.labels = tuple(pieces)
        self._samples = {label: np.concatenate(parts) for label, parts in pieces.items()}
        self._offsets = {label: np.nanmean(each, axis=0) for label, each in self._samples.items()}
        self._positions = dict.fromkeys(pieces, 0)

    def emit(self, gesture: str, effort: float, count: int) -> Samples:
        gesture = gesture if gesture in self._samples else REST
        recorded, start = self._samples[gesture], self._positions[gesture]
        self._positions[gesture] = start + count
        samples = recorded[np.arange(start, start + count) % len(recorded)]
        if gesture == REST or effort == MODERATE:
            return samples
        offset = self._offsets[gesture]
        return offset + (samples - offset) * np.float32(effort / MODERATE)


def _labelled_pieces(recording: Recording) -> Iterator[tuple[str, Samples]]:
    """Maximum contractions are left out where the gesture was also made more gently."""
    gentle = {segment.label for segment in recording.segments if segment.level != "maximum"}
    segments = [s for s in recording.segments if s.level != "maximum" or s.label not in gentle]
    for first, samples in recording.blocks():
        for segment in segments:
            if segment.start < first + len(samples) and segment.stop > first:
                yield segment.label, samples[max(0, segment.start - first) : segment.stop - first]
