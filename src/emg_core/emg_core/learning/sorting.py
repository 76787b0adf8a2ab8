"""Sorts a calibration's takes into holds, still rest, onsets, and movements to ignore."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Floats
from emg_core.learning.alignment import ONSET, RETURN
from emg_core.learning.takes import Take
from emg_core.recording import REST
from emg_core.signal.pipeline import Pipeline

NOT_MADE = "was no stronger than rest"

PIECE_SECONDS = 0.25
STILL_FACTOR = 2.5
"""Rest is still up to this many times the level of its quietest quarter."""
NEAR_A_GESTURE = 0.8
"""Or up to this share of the weakest gesture's level, if that is more."""
MADE, CLEARLY_MADE = 1.25, 2.0
"""Factors by which a hold exceeds still rest's upper quartile, on its most telling channel."""


class Sorted(NamedTuple):
    steady: list[Take]
    """The holds, and rest."""
    passages: list[Take]
    """Onsets and returns."""
    movements: list[Take]
    not_made: tuple[str, ...]
    """Gestures of which every hold was like rest."""


def sort_takes(
    takes: Sequence[Take], pipeline: Pipeline, still_rest: bool, rest: Floats | float = 0.0
) -> Sorted:
    """With `still_rest`, movements are taken out of rest. `rest` stands in if there is none."""
    steady = [take for take in takes if take.level not in (ONSET, RETURN)]
    levels = {take: _levels(take, pipeline) for take in steady}
    holds = [take for take in steady if take.label != REST]
    resting = [levels[take] for take in steady if take.label == REST]
    still = np.inf
    if resting:
        pieces = np.concatenate(resting)
        still = STILL_FACTOR * np.quantile(pieces.mean(axis=1), 0.25)
        rest = np.quantile(pieces[pieces.mean(axis=1) <= still], 0.75, axis=0)
    rises = {take: (np.median(levels[take], axis=0) / (rest + TINY)).max() for take in holds}
    made = _made(rises)
    labels = dict.fromkeys(take.label for take in holds)
    strengths = {
        label: np.median(np.concatenate(own).mean(axis=1))
        for label in labels
        if (own := [levels[take] for take in holds if take.label == label and take in made])
    }
    still = max(still, NEAR_A_GESTURE * min(strengths.values(), default=0.0))
    kept: list[Take] = []
    movements: list[Take] = []
    for take in steady:
        if take.label == REST and still_rest:
            for part, is_still in _parts(take, levels[take].mean(axis=1) <= still, pipeline):
                (kept if is_still else movements).append(part)
        elif take.label == REST or take in made:
            kept.append(take)
    repetitions = {(take.label, take.repetition) for take in made}
    passages = [take for take in takes if take.level in (ONSET, RETURN)]
    return Sorted(
        kept,
        [take for take in passages if (take.label, take.repetition) in repetitions],
        movements,
        tuple(label for label in labels if label not in strengths),
    )


def _made(rises: dict[Take, float]) -> set[Take]:
    """A faint hold was missed if others of its gesture are clear, and not if all are faint."""
    best: dict[str, float] = {}
    for take, rise in rises.items():
        best[take.label] = max(rise, best.get(take.label, 0.0))
    return {
        take
        for take, rise in rises.items()
        if rise > MADE or MADE < best[take.label] < CLEARLY_MADE
    }


def _levels(take: Take, pipeline: Pipeline) -> Floats:
    """Of each channel in use, piece by piece."""
    count = max(1, int(len(take.samples) / (PIECE_SECONDS * pipeline.rate)))
    pieces = take.samples[: len(take.samples) // count * count].reshape(
        count, -1, pipeline.channels
    )
    return np.nan_to_num(pieces.std(axis=1)[:, pipeline.montage.live])


def _parts(take: Take, still: np.ndarray, pipeline: Pipeline) -> Iterator[tuple[Take, bool]]:
    edges = [0, *(np.flatnonzero(np.diff(still)) + 1).tolist(), len(still)]
    size = len(take.samples) / len(still)
    for first, last in pairwise(edges):
        # A twitch is shorter than a window, so it takes a little of the rest round it.
        margin = 0 if still[first] else pipeline.window // 2
        samples = take.samples[max(0, round(first * size) - margin) : round(last * size) + margin]
        if len(samples) >= pipeline.window:
            yield replace(take, samples=samples), bool(still[first])
