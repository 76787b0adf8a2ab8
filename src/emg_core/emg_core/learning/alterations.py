"""Copies of training windows as they would be with another effort, slip or contact."""

import math
from itertools import chain

import numpy as np

from emg_core.arrays import Floats, Windows
from emg_core.learning.examples import CONTACT_GAIN, Change, Examples, Leeway
from emg_core.learning.takes import Progress, WindowSet, no_progress
from emg_core.signal.features import SAME_SCALE
from emg_core.signal.features.context import centred
from emg_core.signal.pipeline import Pipeline

GAINS = {Change.WEAKER: 0.67, Change.STRONGER: 1.5, Change.FAINT: 0.2}
ROWS = {Change.ROW_ON: 1, Change.ROW_BACK: -1}
REST_WINDOWS = 16
MAX_CONTACTS = 16
"""Among more electrodes, one counts for little, and a copy for each would take long."""

# The more samples and electrodes a window has, the steadier its features, and the larger any
# harmless change looks beside their noise. An array's rows also lie much closer together.
SLOW_SENSOR = Leeway(effort=0.5, slip=0.04, doubt=1.0)
FAST_SENSOR = Leeway(effort=1.0, slip=0.04, doubt=1.4)
# For the default features of a few electrodes, on which a change of contact is a shift.
SLOW_CONTACTS = Leeway(
    effort=0.25,
    slip=0.04,
    doubt=1.1,
    contact=0.25,
    resting_contact=1.0,
    trace=0.1,
    start=0.8,
    smoothing=0.6,
)
# Steadier features make the plain distance from a gesture worth trusting too.
FAST_CONTACTS = FAST_SENSOR._replace(
    doubt=1.0,
    held_out=0.8,
    contact=1.5,
    resting_contact=1.0,
    start=0.82,
    stroke_rules={"remoteness": 0.25},
)
# Within minutes, each of its hundreds of features drifts a little. Counted in full, that adds up
# to the distance of another gesture.
ARRAY = Leeway(
    effort=1.0,
    slip=0.25,
    doubt=3.2,
    stray=0.15,
    start=1.6,
    tightest=1.0,
    onsets=False,
    stroke_rules={"remoteness": 0.25, "holding": 1.3, "widest": 2.2},
)
# A few smooth channels, in which gestures differ by little but their level and their course.
# They all look alike as they rise, so the first guess deserves no loyalty.
ENVELOPE = Leeway(
    effort=0.1,
    slip=0.04,
    doubt=1.4,
    start=0.82,
    smoothing=0.04,
    stroke_rules={"persistence": 1.5, "emphasis": 2.0, "loyalty": 0.0},
)


def make_examples(windows: WindowSet, progress: Progress = no_progress) -> Examples:
    """Only windows that do not overlap are altered, as the others would add little."""
    pipeline, marks = windows.pipeline, windows.marks
    features = windows.measure(pipeline.extract, progress)
    apart = windows.overlap + 1
    sampled = (np.arange(len(marks.takes)) - np.searchsorted(marks.takes, marks.takes)) % apart == 0
    noise = _resting_signal(windows)
    same_scale = SAME_SCALE.issuperset(pipeline.features)
    leeway = _leeway(pipeline, same_scale)
    contacts = CONTACT_GAIN ** np.eye(pipeline.montage.positions if leeway.contact else 0)
    parts: list[list[Floats]] = []
    done = 0
    for batch in windows.batches(sampled):
        background = noise[np.arange(done, done + len(batch)) % len(noise), ::-1]
        done += len(batch)
        progress("varying the effort", done / np.count_nonzero(sampled))
        copies = chain(
            (_altered(batch, change, background, pipeline) for change in Change),
            (batch * gains.astype(batch.dtype) for gains in contacts),
        )
        parts.append([pipeline.extract(copy) for copy in copies])
    altered = np.concatenate(parts, axis=1, dtype=np.float64)
    return Examples(
        features, marks.classes, marks.repetitions, sampled, altered, leeway, same_scale
    )


def _leeway(pipeline: Pipeline, same_scale: bool) -> Leeway:
    if pipeline.envelope:
        return ENVELOPE
    if pipeline.layout.is_array:
        return ARRAY
    if same_scale and pipeline.montage.positions <= MAX_CONTACTS:
        return FAST_CONTACTS if pipeline.band else SLOW_CONTACTS
    return FAST_SENSOR if pipeline.band else SLOW_SENSOR


def _resting_signal(windows: WindowSet) -> Windows:
    resting = np.flatnonzero(windows.marks.classes == 0)
    if not len(resting):
        return np.zeros_like(next(windows.batches())[:1])
    chosen = np.zeros(len(windows.marks.classes), dtype=bool)
    chosen[resting[:: len(resting) // REST_WINDOWS + 1]] = True
    return centred(np.concatenate(list(windows.batches(chosen))))


def _altered(batch: Windows, change: Change, background: Windows, pipeline: Pipeline) -> Windows:
    if change in GAINS:
        # The noise does not weaken with the muscles, so what the gain takes of it is put back.
        gain, signal = GAINS[change], centred(batch)
        return batch + (gain - 1) * signal + math.sqrt(max(0.0, 1 - gain**2)) * background
    if pipeline.layout.kind == "free":
        return batch
    rows, columns = pipeline.montage.rows, pipeline.montage.columns
    grid = np.arange(rows * columns).reshape(rows, columns)
    moved = grid.take(
        np.arange(rows) - ROWS[change], axis=0, mode="wrap" if pipeline.layout.wraps else "clip"
    )
    return batch.take(moved.ravel(), axis=2)
