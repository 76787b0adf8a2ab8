"""Ranks methods on the same recordings, always scoring repetitions that were not trained on."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import UserError
from emg_core.layout import Layout
from emg_core.learning.classifiers import CLASSIFIERS, classifier_name
from emg_core.learning.fitting import TrainingSet, fit_recognizer
from emg_core.learning.folds import MAX_FOLDS, make_folds, repetition_ranks
from emg_core.learning.takes import Progress, no_progress
from emg_core.methods import METHODS, default_method, suits
from emg_core.profile import Profile
from emg_core.recording import Recording
from emg_core.scores import Scores, motion_figures, percent
from emg_core.signal.channels import channel_levels, ranked_channels
from emg_core.soundness.rehearsal import acted_on
from emg_core.train_options import TrainOptions
from emg_core.training import prepare

MAX_CURVE_POINTS = 6
MAX_CURVE_VALUES = 1 << 25
"""Training holds the samples in memory, which scoring a long recording must not."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's results."""

    method: str
    window: float
    step: float
    features: int
    scores: Scores
    acted: Integers
    """Windows by gesture made and label acted on."""
    curve: dict[int, float]
    """Accuracy by the number of repetitions trained on."""
    seconds: float
    """To compute the features and fit once."""
    layout: Layout
    activity: Floats
    """RMS of each gesture at each electrode position."""
    channel_ranking: list[int]
    """The most telling first, counted from 0."""

    @property
    def motion(self) -> dict[str, float | None]:
        return motion_figures(self.acted)

    def as_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "window": self.window,
            "step": self.step,
            "features": self.features,
            **self.scores.as_json(),
            "motion": self.motion,
            "learning_curve": self.curve,
            "training_seconds": round(self.seconds, 3),
        }


def usual_methods(layout: Layout) -> list[str]:
    """The default, and all others that suit the layout and are quick to train."""
    quick = [
        name
        for name, method in METHODS.items()
        if suits(method, layout) and CLASSIFIERS[method.classifier].cheap_to_fit
    ]
    return list(dict.fromkeys([default_method(layout), *quick]))


def compare(
    recordings: Sequence[Recording],
    candidates: Sequence[TrainOptions],
    progress: Progress = no_progress,
) -> tuple[list[Trial], list[str]]:
    """The most accurate first, and why any method was left out."""
    trials, left_out = [], []
    for done, options in enumerate(candidates):

        def overall(task: str, share: float, done: int = done, name: str = options.method) -> None:
            progress(f"{name}, {task}", done / len(candidates))

        try:
            trials.append(_trial(recordings, options, overall))
        except UserError as error:
            left_out.append((options.method, error))
    if not trials:
        raise left_out[0][1]
    trials.sort(key=lambda trial: -trial.scores.accuracy)
    return trials, [f"{method} is left out: {error}" for method, error in left_out]


def _trial(recordings: Sequence[Recording], options: TrainOptions, progress: Progress) -> Trial:
    started = time.perf_counter()
    data = prepare(recordings, options, progress)
    windows, pipeline, classes = data.windows, data.windows.pipeline, data.examples.classes
    folds, split = make_folds(data.examples, windows.overlap)
    prepared = time.perf_counter()
    raw, acted = np.full((2, len(classes)), -1)
    for done, (training, held) in enumerate(folds):
        progress("scoring", done / len(folds))
        raw[held], acted[held] = _decisions(data, training, held)
    seconds = prepared - started + (time.perf_counter() - prepared) / len(folds)
    scored = raw >= 0
    levels = channel_levels(windows.takes, windows.labels)
    return Trial(
        method=data.method,
        window=pipeline.window / pipeline.rate,
        step=pipeline.step / pipeline.rate,
        features=data.examples.features.shape[1],
        scores=Scores.count(windows.labels, classes[scored], raw[scored], split),
        acted=Scores.count(windows.labels, classes[scored], acted[scored]).confusion,
        curve=learning_curve(data, progress),
        seconds=seconds,
        layout=pipeline.layout,
        activity=pipeline.montage(levels),
        channel_ranking=ranked_channels(levels, pipeline.montage.live.tolist()),
    )


def _decisions(
    data: TrainingSet, training: np.ndarray, held: np.ndarray
) -> tuple[Integers, Integers]:
    """The classifier's answers, and what would be acted on."""
    classifier, gate = fit_recognizer(data, training)
    features = data.examples.features
    acted = acted_on(classifier, gate, data.windows, held, features, data.latest_efforts)
    return classifier.scores(features[held]).argmax(axis=1), acted


def learning_curve(data: TrainingSet, progress: Progress = no_progress) -> dict[int, float]:
    """Trains on runs of 1, 2, … repetitions and scores the others. Empty if there is only one."""
    examples = data.examples
    ranks = repetition_ranks(examples.classes, examples.repetitions)
    counts = np.array(
        [ranks[examples.classes == each].max() + 1 for each in np.unique(examples.classes)]
    )
    fewest = int(counts.min())
    if fewest < 2 or not data.kind.cheap_to_fit:
        return {}
    curve = {}
    for size in np.unique(
        np.linspace(1, fewest - 1, MAX_CURVE_POINTS).round().astype(int)
    ).tolist():
        progress("learning curve", size / fewest)
        right = total = 0
        for first in range(0, fewest, -(-fewest // MAX_FOLDS)):
            training = (ranks - first) % counts[examples.classes] < size
            scores = data.kind.fit(examples.where(training)).scores(examples.features[~training])
            right += int(np.sum(scores.argmax(axis=1) == examples.classes[~training]))
            total += len(scores)
        curve[size] = right / total
    return curve


def profile_curve(
    profile: Profile, recordings: Sequence[Recording], progress: Progress = no_progress
) -> dict[int, float]:
    """The learning curve of a profile's method. Empty if the recordings cannot be trained on."""
    pipeline = profile.pipeline
    size = sum(each.length * each.channels for each in recordings)
    if not profile.classifier.cheap_to_fit or size > MAX_CURVE_VALUES:
        return {}
    options = TrainOptions(
        method=profile.method,
        layout=str(profile.layout),
        classifier=classifier_name(profile.classifier),
        window=pipeline.window / profile.rate,
        step=pipeline.step / profile.rate,
        mains=pipeline.mains,
        drop=pipeline.dropped,
    )
    try:
        return learning_curve(prepare(recordings, options, progress), progress)
    except UserError:
        return {}


def trial_names(trials: Sequence[Trial]) -> list[str]:
    """With the window and step, where the method alone would not tell them apart."""
    if len({trial.method for trial in trials}) == len(trials):
        return [trial.method for trial in trials]
    return [f"{each.method} {1000 * each.window:.0f}/{1000 * each.step:.0f}" for each in trials]


def ranking_rows(trials: Sequence[Trial]) -> list[tuple[str, ...]]:
    """A header, and a row for each trial."""
    header = ("method", "accuracy", "honoured", "wrong", "at rest", "window", "features", "fit")
    return [header] + [
        (
            name,
            percent(trial.scores.accuracy),
            *(percent(trial.motion[key]) for key in ("honoured", "wrong_motion", "motion_at_rest")),
            f"{1000 * trial.window:.0f} ms",
            str(trial.features),
            f"{trial.seconds:.1f} s",
        )
        for name, trial in zip(trial_names(trials), trials, strict=True)
    ]
