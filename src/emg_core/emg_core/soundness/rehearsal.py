"""What a recognizer would act on, among windows whose features are known already."""

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.deciding.rejection import Gate, Judge
from emg_core.deciding.stroke_judge import StrokeJudge
from emg_core.learning.classifiers.base import Classifier
from emg_core.learning.takes import WindowSet

MAX_REST_WINDOWS = 600


def acted_on(
    classifier: Classifier,
    gate: Gate,
    windows: WindowSet,
    chosen: np.ndarray,
    features: Floats,
    latest_efforts: Floats,
) -> Integers:
    """The label for each `chosen` window, with each take started from rest."""
    seconds = windows.pipeline.window / windows.pipeline.rate, windows.seconds_apart
    takes, features, efforts = windows.marks.takes[chosen], features[chosen], latest_efforts[chosen]
    begins = np.diff(takes, prepend=-1) != 0
    acted = np.zeros(len(takes), dtype=np.int64)
    if gate.strokes:
        strokes = StrokeJudge(gate, gate.strokes, *seconds)
        for at, effort in enumerate(efforts.tolist()):
            if begins[at]:
                strokes.forget()
            verdict = strokes.judge(features[at], effort, effort)
            acted[at] = 0 if verdict.rejection else verdict.gesture
        return acted
    judge, summaries = Judge(gate, *seconds), classifier.summary(features)
    for at, gesture in enumerate(classifier.scores(features).argmax(axis=1).tolist()):
        if begins[at] or not gesture:
            judge.forget()
        if gesture and not judge.rejection(gesture, summaries[at], efforts[at]):
            acted[at] = gesture
    return acted


def motion_at_rest(
    classifier: Classifier, gate: Gate, windows: WindowSet, features: Floats, latest_efforts: Floats
) -> float:
    """The share of rest in which the arm would move."""
    resting = np.flatnonzero(windows.marks.classes == 0)
    chosen = np.zeros(len(features), dtype=bool)
    # Of a long rest, runs of windows from all over it.
    for run in np.array_split(resting, 10):
        chosen[run[: MAX_REST_WINDOWS // 10]] = True
    return float(np.mean(acted_on(classifier, gate, windows, chosen, features, latest_efforts) > 0))
