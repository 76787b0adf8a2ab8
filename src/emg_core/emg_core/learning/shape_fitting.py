"""Learns a wearer's onsets, the movements to ignore, and what other movements would look like."""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Features, Floats, Integers
from emg_core.deciding.stroke_model import Shapes
from emg_core.learning.alignment import ONSET, RETURN
from emg_core.learning.classifiers.gaussians import Gaussians, whitening_of
from emg_core.learning.examples import Change, Examples
from emg_core.learning.takes import Take, WindowSet, without_corrupt_samples

IGNORED_SHAPES = 6
RESTLESSNESS = 0.5
"""Share of their own scatter by which the ignored shapes are wider than a gesture."""
MIN_IGNORED_WINDOWS = 8
TURNED_WINDOWS = 8
MAX_TURNS = 16
SCATTER_WINDOWS = 1000

# How far a gesture may move between sittings, in the changes that training simulates.
EFFORT_DRIFT, SLIP_DRIFT, CONTACT_DRIFT = 1.0, 0.1, 3.0


def fit_shapes(
    windows: WindowSet,
    examples: Examples,
    holds: Gaussians,
    passages: Sequence[Take] = (),
    movements: Sequence[Take] = (),
    chosen: np.ndarray | bool = True,
) -> Shapes:
    """`examples` are those of the `chosen` windows."""
    means = examples.means()
    onsets, returns = (
        _passage_offsets([take for take in passages if take.level == level], windows, means)
        for level in (ONSET, RETURN)
    )
    onsets = onsets if examples.leeway.onsets else np.zeros_like(onsets)
    moving = _features(movements, windows)
    clusters = _clusters(moving, IGNORED_SHAPES) if len(moving) else []
    ignored = np.array([each.mean(axis=0) for each in clusters]).reshape(-1, means.shape[1])
    strays = np.vstack([np.zeros_like(means[0]), *(each - each.mean(axis=0) for each in clusters)])
    turned = _turned_means(windows, np.where(chosen, windows.marks.classes, -1))
    centre = turned.mean(axis=0)
    residuals = (examples.features - means[examples.classes])[examples.classes > 0]
    some = residuals[:: len(residuals) // SCATTER_WINDOWS + 1] @ whitening_of(holds.pooled)
    scatter = np.median(np.square(some).sum(axis=1), keepdims=True)
    restlessness, spread = RESTLESSNESS * _covariance(strays), _covariance(turned - centre)
    return Shapes(onsets, returns, ignored, restlessness, centre, spread, _drift(examples), scatter)


def _passage_offsets(takes: Sequence[Take], windows: WindowSet, means: Floats) -> Floats:
    offsets = np.zeros_like(means)
    for at, label in enumerate(windows.labels):
        if len(found := _features([take for take in takes if take.label == label], windows)):
            offsets[at] = found.mean(axis=0) - means[at]
    return offsets


def _covariance(offsets: Floats) -> Floats:
    return (offsets.T @ offsets / len(offsets)).astype(np.float32)


def _features(takes: Sequence[Take], like: WindowSet) -> Features:
    takes = without_corrupt_samples(takes, like.pipeline)
    if not takes:
        return np.empty((0, 0))
    return WindowSet(takes, like.pipeline, like.labels).measure(like.pipeline.extract)


def _clusters(features: Features, most: int) -> list[Features]:
    """The widest is halved again and again, so nothing is left to chance."""
    clusters = [features]
    while len(clusters) < most:
        widest = max(clusters, key=lambda each: each.var(axis=0).sum() * len(each))
        offsets = widest - widest.mean(axis=0)
        direction = offsets[np.square(offsets).sum(axis=1).argmax()]
        for _ in range(5):
            beyond = offsets @ direction > 0
            direction = offsets[beyond].sum(axis=0)
        if min(beyond.sum(), (~beyond).sum()) < MIN_IGNORED_WINDOWS:
            break
        clusters = [each for each in clusters if each is not widest]
        clusters += [widest[beyond], widest[~beyond]]
    return clusters


def _turned_means(windows: WindowSet, classes: Integers) -> Features:
    """Each label's features with the rows of electrodes taken round, one step after another."""
    pipeline = windows.pipeline
    rows, columns = pipeline.montage.rows, pipeline.montage.columns
    turns = range(0, rows * columns, columns * -(-rows // MAX_TURNS))
    means = []
    for label in range(classes.max() + 1):
        members, chosen = np.flatnonzero(classes == label), np.zeros(len(classes), dtype=bool)
        chosen[members[:: len(members) // TURNED_WINDOWS + 1]] = True
        some = np.concatenate(list(windows.batches(chosen)))
        means += [pipeline.extract(np.roll(some, turn, axis=2)).mean(axis=0) for turn in turns]
    return np.array(means, dtype=np.float64)


def _drift(examples: Examples) -> Floats:
    shifts = examples.shifts()[:, 1:]
    parts = (
        EFFORT_DRIFT * shifts[[Change.WEAKER, Change.STRONGER]],
        SLIP_DRIFT * shifts[[Change.ROW_ON, Change.ROW_BACK]],
        CONTACT_DRIFT * shifts[len(Change) :],
    )
    directions = np.concatenate(parts).reshape(-1, shifts.shape[2])
    return (directions.T @ directions / shifts.shape[1]).astype(np.float32)
