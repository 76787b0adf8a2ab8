"""Works out, with no labels, how the sensor sits and which recent holds were which gesture.

Holds are only ever matched with the calibration, never with what following has made of it. So
errors cannot add up, and a gesture can move only as far as still looks like that gesture.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emg_core.arrays import TINY, Floats, Integers
from emg_core.deciding.stroke_model import StrokeModel
from emg_core.following.holds import Hold
from emg_core.following.positions import Position, Positions
from emg_core.following.sittings import GAINS, Sitting

RIVALRY = 0.4
LEAST_LIKENESS = -0.3
"""Likeness is the logarithm of the distance to other movements, over that to the gesture."""
BEHIND = 0.6
"""By which a gesture's likeness may fall short of the second best gesture's."""
ON_ITS_OWN = 2.5
"""Times the others' squared distance, that one gesture may have moved."""
RIVAL_HOLDS = 10
AGEING = 0.005
"""Likeness that a hold loses with each later one."""
TURNING, FLIPPING = 0.03, 0.2
"""Likeness that a position has to make up for, for each row of turn and for a flip."""
ENOUGH_EACH, ENOUGH = 0.5, (1.5, 2.8)
"""Likeness beyond the least that a position needs for each gesture, and the bounds of the sum.
Untrained movements alone often pass for three gestures, but not as well as this."""
CLEAR_LEAD = 0.3
"""By which the best position has to beat all those over a row away."""
QUORUM, TURNED_QUORUM = 0.6, 0.75
"""Shares of the gestures that have to be found, to move them at all and to turn the sensor."""
FEWEST, FEWEST_TO_TURN = 2, 3
ALIKE = 0.6
"""Holds closer than this share of a window's usual scatter are of one movement."""
TRUST = 0.9
SHARED = 0.5
"""Share of the others' mean change that a gesture which was not found is given."""


class Match(NamedTuple):
    sitting: Sitting
    newest_is_gesture: bool


def _least_likeness(likeness: Floats) -> float:
    """The better the other gestures match, the better one has to."""
    return max(LEAST_LIKENESS, float(np.sort(likeness)[-2:].min()) - BEHIND)


class Matcher:
    def __init__(self, model: StrokeModel, positions: Positions) -> None:
        self._model, self.positions, shapes = model, positions, model.shapes
        self._whitening, self._broad = model.sitting_whitenings
        means = model.holds.means
        self._expected = np.array([positions.moved(means, each) for each in positions.all])
        self._whitened = self._expected.astype(np.float32) @ self._whitening
        self._handicaps = np.array([TURNING * abs(a) + FLIPPING * b for a, b in positions.all])
        self._alike = ALIKE * float(shapes.scatter[0])

    def fit(
        self, holds: Sequence[Hold], rests: Sequence[Hold], now: Sitting, caution: float = 0.0
    ) -> Match | None:
        """None unless most of the gestures are found at one position, and at no other."""
        features = np.array([hold.features for hold in holds])
        likeness = self._likeness(features)
        best = likeness.max(axis=2)
        totals = np.maximum(best - LEAST_LIKENESS, 0).sum(axis=1) - self._handicaps
        at = int(totals.argmax())
        position, expected = self.positions.all[at], self._expected[at]
        found = self._found(best[at], features[likeness[at].argmax(axis=1)], expected)
        is_turned = self.positions.rows_apart(position, now.position) > 1
        if len(found) < self._quorum(is_turned) or not self._is_clear(totals - caution, at):
            return None

        means, gains = expected.copy(), now.gains.copy()
        whitened = features @ self._model.yardstick.pooled_whitening
        for each in found:
            apart = np.square(whitened - whitened[likeness[at, each].argmax()]).sum(axis=1)
            members = np.flatnonzero((apart <= self._alike) & np.isfinite(likeness[at, each]))
            means[1 + each] += TRUST * (features[members].mean(axis=0) - expected[1 + each])
            effort = np.mean([holds[member].effort for member in members.tolist()])
            gains[1 + each] = effort / (self._model.efforts[1 + each] + TINY)
        others = np.setdiff1d(np.arange(len(means)), 1 + found)
        if self.positions.rows_apart(position, now.position) <= 1 / 4 and now.is_learned:
            means[others] = now.means[others]
        else:
            means[others] += SHARED * (means - expected)[1 + found].mean(axis=0)
        if len(rests) > 1:
            means[0] = np.median([hold.features for hold in rests], axis=0)
        # An untrained movement may resemble a gesture, but the gesture itself does so better.
        newest, rivals = likeness[at, found, -1], likeness[at, found, -RIVAL_HOLDS:].max(axis=1)
        is_gesture = ((newest > _least_likeness(best[at])) & (newest >= rivals)).any()
        return Match(Sitting(position, means, np.clip(gains, *GAINS)), bool(is_gesture))

    def recognized(self, holds: Sequence[Hold], sitting: Sitting) -> set[int]:
        """The gestures of this sitting that some of the holds are just like."""
        offsets = np.array([hold.features for hold in holds])[:, None] - sitting.means
        apart = np.square(offsets @ self._model.yardstick.pooled_whitening).sum(axis=2)
        return set(apart.argmin(axis=1)[apart.min(axis=1) <= self._alike].tolist()) - {0}

    def is_same(self, one: Sitting, other: Sitting) -> bool:
        offsets = (one.means - other.means)[1:] @ self._model.yardstick.pooled_whitening
        return bool(np.square(offsets).sum(axis=1).max() <= self._alike)

    def _likeness(self, features: Floats) -> Floats:
        """Shape (positions, gestures, holds). A hold counts only for its nearest label."""
        holds = features.astype(np.float32) @ self._whitening
        lengths = np.square(self._whitened).sum(axis=2)[..., None] + np.square(holds).sum(axis=1)
        distances = np.abs(lengths - 2 * self._whitened @ holds.T).astype(np.float64) + TINY
        nearest, rival = np.sort(distances, axis=1)[:, :2].swapaxes(0, 1)
        broad = np.square((features - self._model.shapes.centre) @ self._broad).sum(axis=1) + TINY
        likeness = np.log(broad ** (1 - RIVALRY) * rival**RIVALRY / nearest)
        likeness -= AGEING * np.arange(len(features))[::-1]
        return np.where(distances == nearest[:, None], likeness[:, None], -np.inf)[:, 1:]

    def _found(self, likeness: Floats, holds: Floats, expected: Floats) -> Integers:
        """The gestures whose best hold is to be believed.

        Whatever moves one gesture moves the others too. One that has moved far on its own has more
        likely not been made yet, and been matched with an untrained movement.
        """
        alike = np.flatnonzero(likeness > _least_likeness(likeness))
        if not len(alike):
            return alike
        offsets = (holds - np.array([expected, self._model.holds.means])[:, 1:])[:, alike]
        moved = np.square(offsets @ self._model.yardstick.pooled_whitening).sum(axis=2).min(axis=0)
        return alike[moved <= max(self._alike, ON_ITS_OWN * np.median(moved))]

    def _quorum(self, is_turned: bool) -> int:
        share, fewest = (TURNED_QUORUM, FEWEST_TO_TURN) if is_turned else (QUORUM, FEWEST)
        return max(fewest, math.ceil(share * (len(self._model.efforts) - 1)))

    def _is_clear(self, totals: Floats, at: int) -> bool:
        positions: list[Position] = self.positions.all
        if totals[at] < np.clip(ENOUGH_EACH * (len(self._model.efforts) - 1), *ENOUGH):
            return False
        far = [self.positions.rows_apart(each, positions[at]) > 1 for each in positions]
        return bool(totals[at] - totals[far].max(initial=0.0) >= CLEAR_LEAD)
