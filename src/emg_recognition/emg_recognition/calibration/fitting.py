"""From a calibration's recording to a profile, with scores on windows that it did not learn."""

from collections.abc import Iterable
from dataclasses import replace

from emg_core.adaptation import adapt
from emg_core.evaluation import evaluate
from emg_core.learning.folds import WITHIN_REPETITION
from emg_core.learning.takes import Progress
from emg_core.profile import Profile
from emg_core.recording import Recording, Segment
from emg_core.recordings.views import view_of
from emg_core.training import TrainOptions, train
from emg_recognition.calibration.plan import Plan

ON_VALIDATION = "by a separate validation run"


def fit_profile(
    plan: Plan, recording: Recording, options: TrainOptions, progress: Progress
) -> Profile:
    runs, segments = plan.protocol.repetitions, recording.segments
    training = _only(recording, (each for each in segments if each.repetition < runs))
    validation = _only(recording, (each for each in segments if each.repetition >= runs))
    profile = adapt(plan.base, [training]) if plan.base else train([training], options, progress)
    if validation.segments:
        scores, split = evaluate(profile, [validation], progress).scores, ON_VALIDATION
    elif plan.base:
        first = _only(recording, (each._replace(stop=_middle(each)) for each in segments))
        second = _only(recording, (each._replace(start=_middle(each)) for each in segments))
        scores = evaluate(adapt(plan.base, [first]), [second], progress).scores
        split = WITHIN_REPETITION
    else:
        return profile
    return replace(profile, scores=replace(scores, split=split))


def _middle(segment: Segment) -> int:
    return (segment.start + segment.stop) // 2


def _only(recording: Recording, segments: Iterable[Segment]) -> Recording:
    return replace(view_of(recording), segments=list(segments))
