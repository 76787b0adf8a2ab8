"""Plays real strokes at any length: the recorded onset, the hold, and then the recorded release."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from benchmarks.strokes_data import RATE, Piece
from emg_core.recording import REST, Samples
from emg_drivers.synthetic.script import MODERATE

SMOOTHING = RATE // 10
EARLY, LATE = RATE // 2, 3 * RATE // 2
"""How long before and after its cue a person may begin or end a stroke."""
USUAL_REACTION = 2 * RATE // 5
SETTLED = RATE
"""From here on a hold is steady, and may be played again to make it last."""


class Stroke(NamedTuple):
    hold: Samples
    """From just before the muscles' onset."""
    release: Samples
    """With any burst of the opposite muscles, and the rest after it."""


def cut_stroke(piece: Piece) -> Stroke:
    start, stop = piece.hold()
    envelope = uniform_filter1d(np.abs(piece.samples), SMOOTHING, axis=0)
    early = max(SMOOTHING, start - EARLY)
    quiet = np.median(envelope[:early], axis=0)
    rise = np.maximum(np.median(envelope[start + LATE : stop], axis=0) - quiet, 1e-3)
    # 0 at rest and 1 in the hold, by this gesture's own muscles.
    activity = (envelope - quiet) @ rise**2 / np.sum(rise**3)
    onset = _first(activity > 0.5, early, start + LATE, start + USUAL_REACTION)
    faded = uniform_filter1d(activity, 2 * SMOOTHING) < 0.4
    release = _first(faded, stop - EARLY, stop + LATE, stop + USUAL_REACTION)
    onset, release = onset - SMOOTHING // 2, release - SMOOTHING
    return Stroke(piece.samples[onset:release], piece.samples[release:])


def _first(found: np.ndarray, start: int, stop: int, otherwise: int) -> int:
    places = np.flatnonzero(found[start:stop])
    return start + int(places[0]) if len(places) else otherwise


class StrokeMuscles:
    """Draws each stroke from its gesture's. Efforts other than moderate scale the holds."""

    rate, channels, unit, layout = float(RATE), 8, "", "ring:8"

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._strokes: dict[str, list[Stroke]] = {}
        for piece in pieces:
            if piece.label != REST:
                self._strokes.setdefault(piece.label, []).append(cut_stroke(piece))
        fidgeting = np.concatenate([piece.samples for piece in pieces if piece.label == REST])
        self._rest = itertools.cycle(fidgeting)
        self._random = random.Random(0)
        self._gesture, self._release = REST, fidgeting[:0]
        self._playing: Iterator[Samples] = self._rest

    def emit(self, gesture: str, effort: float, count: int) -> Samples:
        """With nothing else to do, the wearer fidgets."""
        gesture = gesture if gesture in self._strokes else REST
        if gesture != self._gesture:
            self._gesture, self._playing = gesture, itertools.chain(*self._parts(gesture))
        samples = np.array(list(itertools.islice(self._playing, count)))
        return samples if gesture == REST else samples * np.float32(effort / MODERATE)

    def _parts(self, gesture: str) -> tuple[Iterable[Samples], Iterable[Samples]]:
        if gesture == REST:
            return self._release, self._rest
        hold, self._release = self._random.choice(self._strokes[gesture])
        return hold, itertools.cycle(hold[SETTLED:])
