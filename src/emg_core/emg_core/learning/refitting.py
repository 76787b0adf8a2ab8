"""Moves a profile's models to a few new examples, without forgetting the old ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import TINY, Floats, Integers
from emg_core.deciding.rejection import ADAPTED_MARGIN, Gate, release_levels
from emg_core.deciding.speed import usual_efforts
from emg_core.deciding.stroke_model import StrokeModel
from emg_core.learning.alterations import make_examples
from emg_core.learning.classifiers.gaussians import Gaussians
from emg_core.learning.examples import Examples
from emg_core.learning.folds import make_folds
from emg_core.learning.shape_fitting import IGNORED_SHAPES, fit_shapes
from emg_core.learning.sorting import Sorted
from emg_core.learning.takes import Progress, WindowSet, usable_windows
from emg_core.profile import Profile
from emg_core.scores import Scores
from emg_core.soundness.checks import check_distinct, check_still
from emg_core.soundness.rehearsal import motion_at_rest

REFITTED_MARGIN, REFITTED_REMOTENESS = 1.15, 2.0
SHARED_CHANGE = 0.5
"""Share of the gestures' mean change that is given to what was not recorded again."""


def refitted(profile: Profile, takes: Sorted, found: Sequence[str], progress: Progress) -> Profile:
    """`found` are rest and the gestures in the takes. Only a profile of strokes may lack some."""
    pipeline, rows = profile.pipeline, [profile.labels.index(label) for label in found]
    windows = usable_windows(takes.steady, pipeline, found)
    examples = make_examples(windows, progress)
    progress("fitting", 0.0)
    check_distinct(_own_scores(windows, examples))
    # These holds are short, so the burst at their start would count for too much.
    marks, late = windows.marks, _later_halves(windows.marks.takes)
    efforts = usual_efforts(
        windows.measure(pipeline.effort)[late], marks.classes[late], marks.levels[late]
    )
    # One repetition's effort is partly chance, so each gesture shares its gain with the others.
    own = (efforts + TINY) / (profile.efforts[rows] + TINY)
    shared = np.median(own[1:])
    gains = _with_rows(np.full(len(profile.labels), shared), rows, np.sqrt(own * shared))
    latest_efforts = windows.measure(pipeline.latest_effort)
    levels = release_levels(latest_efforts, examples.classes)
    if profile.follows:  # nor do they show how far a long one sags
        levels = np.minimum(levels, (profile.gate.release * gains)[rows])
    gate = replace(profile.gate, release=_with_rows(profile.gate.release * gains, rows, levels))
    if gate.strokes:
        strokes = _refitted_strokes(gate.strokes, rows, takes, windows, examples)
        strokes = replace(strokes, efforts=strokes.efforts * _with_rows(gains, [0], own[:1]))
        profile = replace(profile, classifier=strokes.holds)
        gate = replace(gate, model=strokes.holds, strokes=strokes, widening=1.0)
    else:
        profile = replace(profile, classifier=profile.classifier.adapted(examples))
        gate = _refitted_gate(gate, examples.transformed(profile.classifier.summary))
    check_still(
        motion_at_rest(profile.classifier, gate, windows, examples.features, latest_efforts)
    )
    speed, efforts = profile.speed.scaled(gains), profile.efforts * gains
    return replace(profile, gate=gate, speed=speed, efforts=efforts)


def _own_scores(windows: WindowSet, examples: Examples) -> Scores:
    """Whether the new examples can be told apart, with no help from the old ones."""
    recognized = np.full(len(examples.classes), -1)
    for training, held in make_folds(examples, windows.overlap)[0]:
        model = Gaussians.fit(examples.where(training))
        recognized[held] = model.scores(examples.features[held]).argmax(axis=1)
    scored = recognized >= 0
    return Scores.count(windows.labels, examples.classes[scored], recognized[scored])


def _refitted_gate(gate: Gate, summaries: Examples) -> Gate:
    return replace(gate, model=gate.model.adapted(summaries), widening=ADAPTED_MARGIN)


def _refitted_strokes(
    model: StrokeModel, rows: list[int], takes: Sorted, windows: WindowSet, examples: Examples
) -> StrokeModel:
    old = model.holds
    own = rows if len(old.covariances) > 1 else [0]
    part = Gaussians(old.means[rows], old.covariances[own], old.slips[:, rows]).adapted(examples)
    change = SHARED_CHANGE * (part.means - old.means[rows])[1:].mean(axis=0)
    holds = Gaussians(
        _with_rows(old.means + change, rows, part.means),
        _with_rows(old.covariances, own, part.covariances),
        _with_rows(old.slips.swapaxes(0, 1), rows, part.slips.swapaxes(0, 1)).swapaxes(0, 1),
    )
    before = model.shapes
    new = fit_shapes(windows, examples, part, takes.passages, takes.movements)
    onsets = _mean_of_known(before.onsets[rows], new.onsets)
    returns = _mean_of_known(before.returns[rows], new.returns)
    # The calibration's movements to ignore come first, so they outlast any number of refits.
    ignored = np.vstack([before.ignored[:IGNORED_SHAPES] + change, new.ignored])
    is_whole = len(rows) == len(old.means)
    shapes = replace(
        before,
        onsets=_with_rows(before.onsets, rows, onsets),
        returns=_with_rows(before.returns, rows, returns),
        ignored=ignored,
        centre=new.centre if is_whole else before.centre + change,
        spread=(before.spread + new.spread) / 2 if is_whole else before.spread,
    )
    # One repetition does not show how much the next will differ.
    margin = REFITTED_MARGIN * REFITTED_REMOTENESS**model.rules.remoteness
    limits = np.full(len(old.means), margin * examples.leeway.start)
    return replace(model, holds=holds, shapes=shapes, limits=limits)


def _with_rows(array: Floats, rows: Sequence[int], values: Floats) -> Floats:
    changed = array.copy()
    changed[list(rows)] = values
    return changed


def _mean_of_known(old: Floats, new: Floats) -> Floats:
    """Row by row. A row of zeros is not known."""
    known = np.sum([old.any(axis=1), new.any(axis=1)], axis=0)
    return (old + new) / np.maximum(known, 1)[:, None]


def _later_halves(takes: Integers) -> np.ndarray:
    middles = (takes.searchsorted(takes) + takes.searchsorted(takes, "right")) // 2
    return np.arange(len(takes)) >= middles
