"""From a calibration's recording to a sound profile, scored on strokes that it did not learn."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from emg_core.adaptation import adapt
from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.learning.takes import Progress, no_progress
from emg_core.profile import Profile
from emg_core.recording import REST, Block, Recording, Segment
from emg_core.recordings.views import view_of
from emg_core.scores import Scores
from emg_core.soundness import UnsoundError, check_sound, unsoundness
from emg_core.stroke_scores import AFTER, StrokeScores
from emg_core.training import TrainOptions, train
from emg_recognition.calibration.plan import Plan

ON_VALIDATION = "by a separate validation run"
NOT_HELD_OUT = "not at all: these are the takes that it learned from"
SCORING_STROKES = "scoring strokes"
MAX_SCORED_ROUNDS = 3


class Fit(NamedTuple):
    profile: Profile
    scores: Scores
    strokes: StrokeScores
    is_held_out: bool
    """Whether the strokes were scored by a profile that had not learned them."""


def fit_profile(
    plan: Plan, recording: Recording, options: TrainOptions, progress: Progress
) -> Profile:
    return fit_and_score(plan, recording, options, progress).profile


def fit_and_score(
    plan: Plan, recording: Recording, options: TrainOptions, progress: Progress
) -> Fit:
    """UnsoundError if the profile must not drive an arm."""

    def learn(takes: Recording, progress: Progress = no_progress) -> Profile:
        return adapt(plan.base, [takes]) if plan.base else train([takes], options, progress)

    def scoring(_: str, done: float) -> None:
        progress(SCORING_STROKES, done)

    runs = plan.protocol.repetitions
    training = _only(recording, lambda each: each.repetition < runs)
    if all(each.label == REST for each in training.segments):
        raise UnsoundError("no gesture showed in the signal. Check the sensor's place and contact.")
    profile = _sound(learn(training, progress))
    known = _only(recording, lambda each: each.label in profile.labels)
    validation = _only(known, lambda each: each.repetition >= runs)
    if validation.segments:
        check_sound(profile, [validation])
        result = evaluate(profile, [validation], scoring, follow=False)
        scores = replace(result.scores, split=ON_VALIDATION)
        return Fit(_sound(replace(profile, scores=scores)), scores, result.strokes, True)
    if strokes := _across_rounds(profile, known, learn, scoring):
        return Fit(profile, profile.scores, strokes, True)
    result = evaluate(profile, [known], scoring, follow=False)
    scores = replace(result.scores, split=NOT_HELD_OUT) if plan.base else profile.scores
    return Fit(profile, scores, result.strokes, False)


def _sound(profile: Profile) -> Profile:
    """By the test that it will meet whenever it is loaded."""
    if why := unsoundness(profile):
        raise UnsoundError(f"the profile is not sound: {why}.")
    return profile


def _across_rounds(
    profile: Profile, takes: Recording, learn: Callable[[Recording], Profile], progress: Progress
) -> StrokeScores | None:
    """Each of the last rounds, scored by a profile that learned the others. None if none can be."""
    rounds = sorted({each.repetition for each in takes.segments})
    count = MAX_SCORED_ROUNDS if profile.classifier.cheap_to_fit else 1
    scored = rounds[-count:] if len(rounds) > 1 else []
    strokes = StrokeScores()
    for done, number in enumerate(scored):
        progress("", done / len(scored))
        try:
            partial = learn(_in_rounds(takes, set(rounds) - {number}))
        except UserError:  # the other rounds alone are too little
            continue
        strokes += evaluate(partial, [_trimmed(_in_rounds(takes, {number}))], follow=False).strokes
    # A gesture that fewer rounds were not enough to learn counts as a stroke that failed.
    marked = (
        each._replace(is_trained=each.hold.label in profile.labels) for each in strokes.strokes
    )
    return replace(strokes, strokes=tuple(marked)) if strokes.strokes else None


def _trimmed(recording: Recording) -> Recording:
    """Without the samples that are far from any take, which there is no need to decode."""
    margin = AFTER * recording.rate
    starts, stops = np.array([each[:2] for each in recording.segments]).T

    def near_blocks() -> Iterator[Block]:
        for first, samples in recording.blocks():
            if ((starts - margin < first + len(samples)) & (stops + margin > first)).any():
                yield Block(first, samples)

    return replace(view_of(recording), read_blocks=near_blocks)


def _in_rounds(recording: Recording, rounds: Collection[int]) -> Recording:
    return _only(recording, lambda each: each.repetition in rounds)


def _only(recording: Recording, is_wanted: Callable[[Segment], bool]) -> Recording:
    return replace(view_of(recording), segments=list(filter(is_wanted, recording.segments)))
