"""A confusion matrix and the scores that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core.arrays import Integers

CONFUSED_SHARE = 0.1

MOTION_FIGURES = {
    "honoured": "trained gestures honoured",
    "wrong_motion": "wrong motion",
    "motion_at_rest": "motion at rest",
    "motion_on_untrained": "motion on untrained gestures",
}


def percent(share: float | None) -> str:
    """Small shares get another digit, since wrong motions are counted in tenths of a percent."""
    if share is None:
        return "-"
    return f"{share:.2%}" if 0 < share < 0.01 else f"{share:.1%}"


def motion_figures(acted: Integers) -> dict[str, float | None]:
    """Shares of windows, by the keys of MOTION_FIGURES. None where there was no such window.

    `acted` counts windows by gesture made and label acted on. Rows beyond the labels are untrained.
    """
    count = acted.shape[1]
    rest, gestures, untrained = acted[0], acted[1:count], acted[count:]
    honoured = np.trace(gestures[:, 1:])
    counts = (
        (honoured, gestures.sum()),
        (gestures[:, 1:].sum() - honoured, gestures.sum()),
        (rest[1:].sum(), rest.sum()),
        (untrained[:, 1:].sum(), untrained.sum()),
    )
    shares = (float(part / whole) if whole else None for part, whole in counts)
    return dict(zip(MOTION_FIGURES, shares, strict=True))


@dataclass(frozen=True, eq=False)
class Scores:
    labels: tuple[str, ...]
    confusion: Integers
    """Windows by gesture made (rows) and gesture recognized (columns)."""
    split: str = ""
    """How the scored windows were kept apart from the training ones."""

    @classmethod
    def count(
        cls, labels: Sequence[str], made: Integers, recognized: Integers, split: str = ""
    ) -> "Scores":
        size = len(labels)
        counts = np.bincount(made * size + recognized, minlength=size * size)
        return cls(tuple(labels), counts.reshape(size, size), split)

    @property
    def windows(self) -> int:
        return int(self.confusion.sum())

    @property
    def accuracy(self) -> float:
        return float(np.trace(self.confusion) / max(self.windows, 1))

    @property
    def per_gesture(self) -> dict[str, float]:
        """The share of each gesture's windows that were recognized. Unscored ones are left out."""
        rows = zip(self.labels, self.confusion.diagonal(), self.confusion.sum(axis=1), strict=True)
        return {label: float(right / total) for label, right, total in rows if total}

    @property
    def confused_pairs(self) -> list[tuple[str, str, float]]:
        """Gesture made, gesture it was often taken for, and how often; worst first."""
        shares = self.confusion / np.maximum(self.confusion.sum(axis=1, keepdims=True), 1)
        pairs = [
            (self.labels[made], self.labels[taken], float(shares[made, taken]))
            for made, taken in np.argwhere(shares >= CONFUSED_SHARE)
            if made != taken
        ]
        return sorted(pairs, key=lambda pair: -pair[2])

    def warnings(self) -> list[str]:
        return [
            f"{made} was taken for {taken} {share:.0%} of the time. "
            "Record them again more distinctly, or leave one out."
            for made, taken, share in self.confused_pairs
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "accuracy": self.accuracy,
            "windows": self.windows,
            "split": self.split,
            "per_gesture": self.per_gesture,
            "labels": list(self.labels),
            "confusion": self.confusion.tolist(),
        }
