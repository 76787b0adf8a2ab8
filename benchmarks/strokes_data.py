"""The sittings of myo-readings, and the cases that strokes are scored on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emg_core.recording import REST, ArrayRecording, Samples, Segment
from emg_core.stroke_scores import Hold, Strength, Trace, score_strokes

RATE = 200
CUES = (
    REST,
    "wrist_flexion",
    "wrist_extension",
    "radial_deviation",
    "ulnar_deviation",
    "pronation",
    "supination",
    "hand_close",
)
UNTRAINED = ("pronation", "supination")
GESTURES = tuple(cue for cue in CUES[1:] if cue not in UNTRAINED)
STROKES = 5
"""Of each gesture in a sitting. A sixth runs to the end of its file, so it has no release."""
TRAINING_STROKES = 2
SHORTEST_HOLD = 3 * RATE
TRAINING_FIDGETS = 30 * RATE
REFIT_PAUSE, REFIT_HOLD = 3 * RATE // 2, 3 * RATE

Measures = dict[str, float | None]


class Piece(NamedTuple):
    """A stroke with half of the rest on each side, or a stretch of fidgeting."""

    label: str
    number: int
    samples: Samples
    cued: np.ndarray
    """Marks the samples during which `label` was asked for."""
    given_as: str = ""
    """What the authors' label column says, where it is not what the file's name does."""

    def cut(self, start: int | None, stop: int | None) -> "Piece":
        return self._replace(samples=self.samples[start:stop], cued=self.cued[start:stop])

    def spans(self) -> list[tuple[int, int, bool]]:
        edges = [0, *(np.flatnonzero(np.diff(self.cued)) + 1).tolist(), len(self.cued)]
        return [(start, stop, bool(self.cued[start])) for start, stop in pairwise(edges)]

    def hold(self) -> tuple[int, int]:
        cued = ((start, stop) for start, stop, is_cued in self.spans() if is_cued)
        return max(cued, key=lambda span: span[1] - span[0])


class Sitting:
    def __init__(self, folder: Path) -> None:
        files = {label: _read(folder / f"{cue}.txt", label) for cue, label in enumerate(CUES)}
        self.fidgeting = files.pop(REST)
        self.strokes = {label: _strokes(file) for label, file in files.items()}

    def calibration(self, taught: bool = False) -> list[Piece]:
        """If `taught`, with the untrained movements, labelled as rest."""
        rounds = range(TRAINING_STROKES)
        pieces = [self.fidgeting.cut(None, TRAINING_FIDGETS)]
        pieces += [self.strokes[label][number] for number in rounds for label in GESTURES]
        others = [self.strokes[label][number] for number in rounds for label in UNTRAINED]
        return pieces + [each._replace(label=REST) for each in others if taught]

    def refit(self) -> list[Piece]:
        firsts = [self.strokes[label][0] for label in GESTURES]
        cues = [int(each.cued.argmax()) for each in firsts]
        return [
            each.cut(max(0, cue - REFIT_PAUSE), cue + REFIT_HOLD)
            for each, cue in zip(firsts, cues, strict=True)
        ]

    def use(self, first_stroke: int) -> list[Piece]:
        """Rounds of every movement in a shuffled order, and then fidgeting."""
        random, labels = np.random.default_rng(0), [*GESTURES, *UNTRAINED]
        pieces = [
            piece
            for number in range(first_stroke, STROKES)
            for at in random.permutation(len(labels))
            for piece in self.strokes[labels[at]][number : number + 1]
        ]
        return [*pieces, self.fidgeting.cut(TRAINING_FIDGETS, None)]


class Case(NamedTuple):
    training: list[Piece]
    use: list[Piece]
    refit: Sequence[Piece] = ()


def people(folder: Path) -> dict[str, list[Path]]:
    """The folders of each person's sittings, in order."""
    sittings = sorted(folder.glob("*-*"))
    return {name: list(own) for name, own in groupby(sittings, lambda p: p.name.split("-")[0])}


def cases(first: Sitting, second: Sitting) -> dict[str, Case]:
    calibration, rest_of_first = first.calibration(), first.use(TRAINING_STROKES)
    return {
        "same": Case(calibration, rest_of_first),
        "taught": Case(first.calibration(taught=True), rest_of_first),
        "next": Case(calibration, second.use(0)),
        "refit": Case(calibration, second.use(1), second.refit()),
    }


def recording_of(pieces: Sequence[Piece]) -> ArrayRecording:
    """Joined, and labelled by cue time."""
    segments: list[Segment] = []
    for piece, offset in _placed(pieces):
        for start, stop, is_cued in piece.spans():
            label = (piece.given_as or piece.label) if is_cued else REST
            segment = Segment(offset + start, offset + stop, label, piece.number)
            if segments and segments[-1][2:] == segment[2:]:
                segment = segment._replace(start=segments.pop().start)
            segments.append(segment)
    samples = np.concatenate([piece.samples for piece in pieces])
    return ArrayRecording(samples, RATE, name="myo-readings", layout="ring:8", segments=segments)


def holds_of(pieces: Sequence[Piece]) -> list[Hold]:
    """The first second of fidgeting is left out, as the stroke before may linger into it."""
    holds = []
    for piece, offset in _placed(pieces):
        start, stop = (RATE, len(piece.samples)) if piece.label == REST else piece.hold()
        holds.append(Hold((offset + start) / RATE, (offset + stop) / RATE, piece.label))
    return holds


def measures(pieces: Sequence[Piece], trace: Trace) -> Measures:
    """Whether a stroke works is judged on the same ones in every case: those after the second."""
    holds = holds_of(pieces)
    levels = np.concatenate([np.abs(piece.samples).mean(axis=1) for piece in pieces])
    scores = score_strokes(trace, holds, GESTURES, Strength(levels, RATE))
    numbers = {hold: piece.number for hold, piece in zip(holds, pieces, strict=True)}
    later = replace(
        scores,
        strokes=tuple(each for each in scores.strokes if numbers[each.hold] >= TRAINING_STROKES),
    )
    return {
        "works": later.works,
        "wrong": scores.wrong,
        "untrained": scores.untrained,
        "strays": scores.strays,
        "onset": later.onset,
        "pace": later.pace,
    }


def _read(path: Path, label: str) -> Piece:
    rows = np.loadtxt(path, delimiter=",", dtype=np.float32)
    given = CUES[int(rows[:, -1].max())]
    return Piece(label, 0, rows[:, :-1], rows[:, -1] > 0, given if given != label else "")


def _strokes(file: Piece) -> list[Piece]:
    holds = [(a, b) for a, b, is_cued in file.spans() if is_cued and b - a > SHORTEST_HOLD]
    middles = [(one[1] + other[0]) // 2 for one, other in pairwise(holds)]
    cuts = list(pairwise([holds[0][0] // 2, *middles, len(file.samples)]))[:STROKES]
    return [file.cut(*cut)._replace(number=number) for number, cut in enumerate(cuts)]


def _placed(pieces: Sequence[Piece]) -> Iterable[tuple[Piece, int]]:
    offsets = np.cumsum([0, *(len(piece.samples) for piece in pieces)]).tolist()
    return zip(pieces, offsets, strict=False)
