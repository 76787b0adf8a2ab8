"""Splits windows by repetition, so that no score comes from windows that overlap training ones."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import Integers
from emg_core.learning.examples import Examples

MAX_FOLDS = 5
UNUSED, NEVER_HELD_OUT = -1, -2
BY_REPETITION = "by repetition"
WITHIN_REPETITION = "by halves of one repetition, which flatters"


class Fold(NamedTuple):
    training: np.ndarray
    held_out: np.ndarray


def repetition_ranks(classes: Integers, repetitions: Integers) -> Integers:
    """For each window: 0 in its gesture's first repetition, 1 in the second, and so on."""
    ranks = np.zeros_like(classes)
    for each in np.unique(classes):
        ranks[classes == each] = np.unique(repetitions[classes == each], return_inverse=True)[1]
    return ranks


def make_folds(examples: Examples, overlap: int) -> tuple[list[Fold], str]:
    """A gesture that was made only once is cut in halves, with `overlap` windows left between."""
    classes = examples.classes
    ranks = repetition_ranks(classes, examples.repetitions)
    counts = [int(ranks[classes == each].max()) + 1 for each in range(classes.max() + 1)]
    total = min(MAX_FOLDS, max(2, *counts[1:]))
    groups, split = ranks % total, BY_REPETITION
    for each in np.flatnonzero(np.array(counts) == 1):
        members = np.flatnonzero(classes == each)
        first_half = max(1, (len(members) - overlap) // 2)
        groups[members[first_half:]] = 1
        groups[members[first_half:-1][:overlap]] = UNUSED
        if len(members) == 1:
            groups[members] = NEVER_HELD_OUT
        split = WITHIN_REPETITION
    folds = [Fold((groups != each) & (groups != UNUSED), groups == each) for each in range(total)]
    return folds, split
