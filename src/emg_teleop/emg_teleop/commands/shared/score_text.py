"""Scores as text for the terminal."""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from emg_core.scores import Scores
    from emg_core.stroke_scores import StrokeScores


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first column is set left, the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def stroke_text(strokes: "StrokeScores") -> str:
    """Ends with an empty line, as the scores of single windows follow."""
    from emg_core.stroke_scores import STROKE_COLUMNS

    rows = strokes.rows()
    return "\n".join(
        [*strokes.sentences(), *([table([STROKE_COLUMNS, *rows])] if rows else []), ""]
    )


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


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
