"""LibEMG's half of the benchmarks. peer.py runs this, and it imports nothing of the project."""

import hashlib
import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

# LibEMG prints as it is imported.
ANSWERS, sys.stdout = sys.stdout, sys.stderr

from libemg.emg_predictor import EMGClassifier  # noqa: E402
from libemg.feature_extractor import FeatureExtractor  # noqa: E402
from libemg.utils import get_windows  # noqa: E402

EXTRACTOR = FeatureExtractor()
KNOWN: dict[object, Any] = {}


def features(windows: Any, group: str) -> Any:
    return EXTRACTOR.extract_features(EXTRACTOR.get_feature_groups()[group], windows, array=True)


def take_features(take: Any, group: str, window: int, step: int) -> Any:
    """Remembered, because LS4 is slow and several measures use the same recordings."""
    key = (hashlib.sha256(take.tobytes()).digest(), group, window, step)
    if key not in KNOWN:
        KNOWN[key] = features(get_windows(take, window, step), group)
    return KNOWN[key]


def fitted(training: Any, labels: Any) -> Any:
    classifier = EMGClassifier("LDA")
    classifier.fit({"training_features": training, "training_labels": labels})
    return classifier


def confusions(takes: Any, group: str, window: int, step: int, splits: list[Any]) -> list[Any]:
    """For each split: counts by class made and answered, plain and with rejection below 0.9.

    A split is two lists of (take, class). A class that is not trained on comes last.
    """
    known = {name: take_features(takes[name], group, window, step) for name in takes}

    def stacked(pairs: list[Any]) -> tuple[Any, Any]:
        labels = [np.full(len(known[name]), label) for name, label in pairs]
        return np.concatenate([known[name] for name, _ in pairs]), np.concatenate(labels)

    results = []
    for training, test in splits:
        classifier, (inputs, made) = fitted(*stacked(training)), stacked(test)
        answers, confidences = classifier.run(inputs)
        count = max(label for _, label in training) + 1
        plain, gated = np.zeros((2, count + 1, count), dtype=int)
        np.add.at(plain, (made, answers), 1)
        np.add.at(gated, (made, np.where(confidences > 0.9, answers, 0)), 1)
        results.append([plain.tolist(), gated.tolist()])
    return results


def _stream(arrays: Any, name: str, window: int, step: int) -> Any:
    return get_windows(arrays[name].astype(float), window, step)


def _l_scale(windows: Any) -> Any:
    """LibEMG's LS for all windows at once. Its own loops over them, and would take an hour."""
    count = windows.shape[2]
    scales = np.sort(windows, axis=2) @ (2 * np.arange(count) / (count - 1) - 1) / count
    assert np.allclose(scales[:5], EXTRACTOR.getLSfeat(windows[:5]))
    return scales


def _stream_features(windows: Any, group: str) -> Any:
    names = EXTRACTOR.get_feature_groups()[group]
    others = EXTRACTOR.extract_features(
        [each for each in names if each != "LS"], windows, array=True
    )
    return np.hstack([_l_scale(windows), others]) if "LS" in names else others


def _stroke_classifier(arrays: Any, group: str, window: int, step: int) -> Any:
    """From the windows whose samples all have one class. Those of class -1 are not used."""
    windows = _stream(arrays, "training", window, step)
    marks = get_windows(arrays["classes"][:, None], window, step)[:, 0]
    pure = (marks.min(axis=1) == marks.max(axis=1)) & (marks[:, 0] >= 0)
    classifier = fitted(_stream_features(windows[pure], group), marks[pure, 0])
    classifier.add_velocity(windows[pure], marks[pure, 0])
    return classifier


def stroke_answers(arrays: Any, group: str, window: int, step: int) -> dict[str, Any]:
    """What rejection, voting and speed start from, so that many settings can be tried quickly."""
    classifier = _stroke_classifier(arrays, group, window, step)
    windows = _stream(arrays, "use", window, step)
    answers, confidences = classifier.run(_stream_features(windows, group))
    return {
        "answers": answers.tolist(),
        "confidences": confidences.tolist(),
        "efforts": np.abs(windows).mean(axis=2).sum(axis=1).tolist(),
        "lows": [float(each) for each in classifier.th_min_dic.values()],
        "highs": [float(each) for each in classifier.th_max_dic.values()],
    }


def stroke_decisions(
    arrays: Any,
    group: str,
    window: int,
    step: int,
    rejection: float,
    votes: int,
    floor: float,
    gain: float,
) -> dict[str, Any]:
    """Through LibEMG's own rejection, voting and speed, to check the quick way against."""
    classifier = _stroke_classifier(arrays, group, window, step)
    classifier.add_rejection(rejection)
    classifier.add_majority_vote(votes)
    classifier.velocity_mapping_handle = lambda share: floor + gain * max(share, 0)
    windows = _stream(arrays, "use", window, step)
    acted, _ = classifier.run(features(windows, group))
    pairs = zip(windows, acted.tolist(), strict=True)
    speeds = [
        float(classifier._get_velocity({"emg": each[None]}, answer)) if answer > 0 else 0.0
        for each, answer in pairs
    ]
    return {"acted": np.maximum(acted, 0).tolist(), "speeds": speeds}


def _timed(work: Callable[[Any], object], windows: Any) -> list[float]:
    seconds = []
    for at in range(len(windows)):
        started = time.perf_counter()
        work(windows[at : at + 1])
        seconds.append(time.perf_counter() - started)
    return seconds


def decision_seconds(arrays: Any) -> list[float]:
    windows = arrays["windows"]
    classifier = fitted(features(windows, "HTD"), arrays["classes"])
    return _timed(lambda window: classifier.run(features(window, "HTD")), windows)


def entropy(arrays: Any, tolerance: float) -> dict[str, Any]:
    values: list[Any] = []

    def work(window: Any) -> None:
        values.append(EXTRACTOR.getSAMPENfeat(window, SAMPEN_tolerance=tolerance)[0].tolist())

    return {"seconds": _timed(work, arrays["windows"]), "values": values}


JOBS: dict[str, Callable[..., Any]] = {
    job.__name__: job
    for job in (confusions, decision_seconds, entropy, stroke_answers, stroke_decisions)
}

for line in sys.stdin:
    name, path, arguments = json.loads(line)
    with np.load(path) as stored:
        print(json.dumps(JOBS[name](stored, **arguments)), file=ANSWERS, flush=True)
