"""Fits a profile to windows that are ready, and scores it on those that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.deciding.rejection import Gate, Rules, fit_gate
from emg_core.deciding.speed import SpeedLines, usual_efforts
from emg_core.deciding.stroke_model import StrokeModel, StrokeRules
from emg_core.learning.classifiers import CLASSIFIERS
from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.classifiers.gaussians import Gaussians
from emg_core.learning.examples import Examples
from emg_core.learning.folds import make_folds
from emg_core.learning.limits import fit_limits
from emg_core.learning.shape_fitting import fit_shapes
from emg_core.learning.takes import Progress, Take, WindowSet, no_progress
from emg_core.profile import Profile
from emg_core.scores import Scores
from emg_core.signal.channels import channel_levels
from emg_core.train_options import TrainOptions

USUAL_RULES = StrokeRules(widest=1.5, loyalty=8.0, dip=0.025)
RELEASE_DROP = 0.6
"""A stroke outlasts doubt about its shape, so its falling effort has to end it sooner."""


@dataclass(frozen=True, eq=False)
class TrainingSet:
    method: str
    options: TrainOptions
    """With the layout and the classifier filled in."""
    unit: str
    windows: WindowSet
    examples: Examples
    latest_efforts: Floats
    bad_channels: dict[int, str]
    passages: Sequence[Take] = ()
    movements: Sequence[Take] = ()
    """Onsets and returns, and the movements to ignore."""
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def kind(self) -> type[Classifier]:
        return CLASSIFIERS[self.options.classifier]


def fit_recognizer(data: TrainingSet, chosen: np.ndarray) -> tuple[Classifier, Gate]:
    """From the `chosen` windows alone."""
    examples = data.examples.where(chosen)
    classifier = data.kind.fit(examples)
    folds, _ = make_folds(examples, data.windows.overlap)
    summaries = examples.transformed(classifier.summary)
    rules = Rules(tolerance=data.options.tolerance, stray=examples.leeway.stray)
    efforts, step = data.latest_efforts[chosen], data.windows.seconds_apart
    gate = fit_gate(summaries, folds, efforts, step, rules)
    if not (isinstance(classifier, Gaussians) and examples.same_scale):
        return classifier, gate
    # Onsets and returns lie beside every hold, so a score on held-out windows goes without them.
    passages, movements = (data.passages, data.movements) if chosen.all() else ((), ())
    shapes = fit_shapes(data.windows, examples, classifier, passages, movements, chosen)
    usual = usual_efforts(efforts, examples.classes, data.windows.marks.levels[chosen])
    leeway = examples.leeway
    limits = np.full(len(usual), leeway.start)
    stroke_rules = replace(USUAL_RULES, **leeway.stroke_rules)
    strokes = StrokeModel(classifier, shapes, usual, limits, stroke_rules)
    if not examples.made_once:
        strokes = replace(strokes, limits=fit_limits(strokes, examples, folds, step))
    rules = replace(gate.rules, drop=RELEASE_DROP)
    return classifier, replace(gate, model=classifier, rules=rules, strokes=strokes)


def held_out_scores(data: TrainingSet, progress: Progress = no_progress) -> Scores:
    examples = data.examples
    folds, split = make_folds(examples, data.windows.overlap)
    if not data.kind.cheap_to_fit:
        folds, split = folds[-1:], f"{split}, one fold"
    recognized = np.full(len(examples.classes), -1)
    for done, (training, held) in enumerate(folds):
        progress("scoring", done / len(folds))
        classifier = data.kind.fit(examples.where(training))
        recognized[held] = classifier.scores(examples.features[held]).argmax(axis=1)
    scored = recognized >= 0
    return Scores.count(data.windows.labels, examples.classes[scored], recognized[scored], split)


def fit_profile(data: TrainingSet, progress: Progress = no_progress) -> Profile:
    windows, pipeline, labels = data.windows, data.windows.pipeline, data.windows.labels
    classes, levels = windows.marks.classes, windows.marks.levels
    progress("fitting", 0.0)
    classifier, gate = fit_recognizer(data, np.ones(len(classes), dtype=bool))
    efforts = windows.measure(pipeline.effort)
    if data.options.speed is None:
        speed = SpeedLines.fit(efforts, classes, levels)
    else:
        speed = SpeedLines.constant(len(labels), data.options.speed)
    return Profile(
        method=data.method,
        unit=data.unit,
        labels=labels,
        pipeline=pipeline,
        classifier=classifier,
        gate=gate,
        speed=speed,
        activity=pipeline.montage(channel_levels(windows.takes, labels)),
        efforts=usual_efforts(efforts, classes, levels),
        scores=held_out_scores(data, progress),
        bad_channels=data.bad_channels,
        left_out=data.left_out,
    )
