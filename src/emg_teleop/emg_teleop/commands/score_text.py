"""Scores as text for the terminal, and progress while they are worked out."""

import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from emg_core.profile import Profile
    from emg_core.scores import Scores


class ProgressLine:
    """On stderr: one line that rewrites itself on a terminal, else a line every few seconds."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._interval = 0.2 if self._live else 5.0
        self._shown_at = time.monotonic()

    def __call__(self, task: str, done: float) -> None:
        if time.monotonic() - self._shown_at >= self._interval:
            self._shown_at = time.monotonic()
            line = f"{task}: {done:.0%}"
            sys.stderr.write(f"\r{line}\x1b[K" if self._live else f"{line}\n")
            sys.stderr.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first column is set left, the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def gesture_table(scores: "Scores") -> str:
    return table([(label, f"{right:.1%}") for label, right in scores.per_gesture.items()])


def confusion_table(scores: "Scores") -> str:
    header = ["made \\ recognized", *(str(at + 1) for at in range(len(scores.labels))), "right"]
    right = scores.per_gesture
    rows = [
        [f"{at + 1} {label}", *(str(n or ".") for n in scores.confusion[at]), f"{right[label]:.1%}"]
        for at, label in enumerate(scores.labels)
        if label in right
    ]
    return table([header, *rows])


def warn_about(profile: "Profile") -> None:
    for warning in profile.warnings():
        print(f"warning: {warning}", file=sys.stderr)
