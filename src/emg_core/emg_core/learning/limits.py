"""Tightens the limit of doubt for gestures that the wearer repeats very alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.deciding.stroke_model import Places, StrokeModel, stroke_doubt
from emg_core.learning.classifiers.gaussians import Gaussians
from emg_core.learning.examples import Examples
from emg_core.learning.folds import Fold

PIECE_SECONDS = 0.3
MAX_PIECES = 30
QUANTILE = 0.75
LEAST_MARGIN = 1.3


def fit_limits(
    model: StrokeModel, examples: Examples, folds: Sequence[Fold], step: float
) -> Floats:
    """Never wider than the model's own, so a poor gesture lets no more through than a fair one."""
    # The fewer the repetitions, the less they show of how much the next will differ.
    margin = max(LEAST_MARGIN, len(folds) / (len(folds) - 1))
    wanted = margin * _typical_doubts(model, examples, folds, step)
    return np.clip(wanted, examples.leeway.tightest * model.limits, model.limits)


def _typical_doubts(
    model: StrokeModel, examples: Examples, folds: Sequence[Fold], step: float
) -> Floats:
    """Of held-out repetitions. A few are partly chance, so each gesture shares with the others."""
    doubts: list[list[float]] = [[] for _ in model.limits]
    for training, held in folds:
        holds = Gaussians.fit(examples.where(training))
        places = Places(replace(model, holds=holds), holds.means[None])
        for gesture in range(1, len(doubts)):
            own = examples.features[held & (examples.classes == gesture)]
            count = min(MAX_PIECES, len(own), 1 + int(len(own) * step / PIECE_SECONDS))
            for piece in np.array_split(own, count) if count else ():
                distances = places.distances(places.offsets(piece.mean(axis=0)), [gesture])
                doubts[gesture].append(stroke_doubt(distances, gesture))
    shared = np.quantile(np.concatenate(doubts), QUANTILE)
    return np.sqrt([shared * np.quantile(each or [shared], QUANTILE) for each in doubts])
