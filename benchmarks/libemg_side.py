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
    job.__name__: job for job in (confusions, decision_seconds, entropy)
}

for line in sys.stdin:
    name, path, arguments = json.loads(line)
    with np.load(path) as stored:
        print(json.dumps(JOBS[name](stored, **arguments)), file=ANSWERS, flush=True)
