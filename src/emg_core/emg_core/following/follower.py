"""Keeps the sitting in use up to date, from the holds that the wearer makes."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.deciding.stroke_model import StrokeModel
from emg_core.following.holds import Hold
from emg_core.following.matching import Match, Matcher
from emg_core.following.positions import Position, Positions
from emg_core.following.sittings import MAX_MISSES, MAX_SITTINGS, Sitting, Sittings, Trial, identity
from emg_core.profile import Profile
from emg_core.signal.pipeline import Pipeline

KEPT_HOLDS, KEPT_RESTS = 24, 8
LIVE_SITTINGS, NEAR_ROWS = 6, 0.5
FORGIVEN_MISSES, WIDENING = 2, 1.1
"""Beyond so many gestures that went unanswered, each widens the limit of doubt by this factor."""
MISS_MADE_UP = 0.03
"""By each gesture that was answered."""
RESTING = 0.6
"""Below this share of the weakest gesture's effort, a hold is rest, unless far above rest's."""
ABOVE_REST = 1.5
"""Below this many times rest's own effort it always is, or a tense rest would become a gesture."""
RECALLED_HOLDS, RECALLED_GESTURES = 4, 2
"""An earlier sitting is taken up again once its gestures are seen among so few holds."""
PROOF = 6
"""A change is undone unless so many of the next KEPT_HOLDS holds leave the match standing."""
CAUTION, MOST_CAUTIOUS = 0.2, 3
"""Likeness that a match needs more for each change that was undone, up to so many."""


class Correction(NamedTuple):
    order: Integers
    """Of the features. It undoes whole rows of turn."""
    means: Floats
    """The ways in which each label may look after that, shape (ways, labels, features)."""
    gains: Floats
    widening: float


@lru_cache(maxsize=1)
def _matcher_for(pipeline: Pipeline, model: StrokeModel) -> Matcher:
    """Kept, since a folder of short recordings takes a new decoder for each."""
    return Matcher(model, Positions(pipeline))


class Follower:
    def __init__(self, profile: Profile, model: StrokeModel, sittings: Sittings) -> None:
        if sittings.owner != (owner := identity(profile)):
            sittings.start_again(owner)
        self._sittings, self._model = sittings, model
        self._matcher = _matcher_for(profile.pipeline, model)
        self._positions = self._matcher.positions
        gains = np.ones(len(model.efforts))
        self._calibrated = Sitting(Position(), model.holds.means, gains, is_learned=False)
        rest, weakest = float(model.efforts[0]), float(model.efforts[1:].min())
        self._resting = max(
            ABOVE_REST * rest, min(RESTING * weakest, math.sqrt(2 * weakest * rest))
        )

    @property
    def sitting(self) -> Sitting:
        return self._sittings.known[-1] if self._sittings.known else self._calibrated

    def correction(self) -> Correction:
        """The calibration counts too while the sensor sits much as it did then.

        So do the latest sittings, but only for a wearer whose gestures keep differing. For others
        they would add little but whatever had been matched wrongly.
        """
        now, excess = self.sitting, max(0.0, self._sittings.misses - FORGIVEN_MISSES)
        earlier = [each for each in self._sittings.known[-2::-1] if each.is_learned and excess]
        near = [
            each.means
            for each in (now, *earlier[:LIVE_SITTINGS], self._calibrated)
            if self._positions.rows_apart(each.position, now.position) <= NEAR_ROWS
        ]
        turn, flipped = now.position
        order = np.argsort(self._positions.order(round(turn), flipped, now.means.shape[1]))
        return Correction(order, np.array(near)[..., order], now.gains, WIDENING**excess)

    def learn(self, hold: Hold, answered: bool) -> bool:
        """Whether anything has changed. `answered` says that the hold moved the arm promptly."""
        memory = self._sittings
        if not hold.is_new:
            for kept in (memory.holds, memory.rests):
                kept[:] = [each for each in kept if each is not memory.newest]
        memory.newest = hold
        if hold.effort < self._resting:
            memory.rests[:] = [*memory.rests[1 - KEPT_RESTS :], hold]
            return False
        memory.holds[:] = [*memory.holds[1 - KEPT_HOLDS :], hold]
        if found := self._recalled():
            self._end_trial(is_borne_out=False)
        else:
            caution = CAUTION * min(memory.failed_trials, MOST_CAUTIOUS)
            match = self._matcher.fit(memory.holds, memory.rests, self.sitting, caution)
            if hold.is_new and self._fails_trial(is_matched=bool(match)):
                return True
            if not (match and self._calls_for_change(match, hold, answered)):
                return False
            found = match.sitting
        others = [each for each in memory.known if not self._matcher.is_same(each, found)]
        memory.known[:] = [*others[1 - MAX_SITTINGS :], found]
        memory.changes += 1
        return True

    def _calls_for_change(self, match: Match, hold: Hold, answered: bool) -> bool:
        memory = self._sittings
        before = Trial(list(memory.known), memory.misses)
        if hold.is_new and match.newest_is_gesture:
            misses = memory.misses + (-MISS_MADE_UP if answered else 1)
            memory.misses = min(MAX_MISSES, max(0.0, misses))
        # While every gesture is answered, a change could only let other movements in.
        apart = self._positions.rows_apart(match.sitting.position, self.sitting.position)
        if not memory.misses and apart <= NEAR_ROWS:
            return False
        memory.trial = memory.trial or before
        return True

    def _fails_trial(self, is_matched: bool) -> bool:
        """Given long enough, other movements match by chance. Only gestures go on matching."""
        if not (trial := self._sittings.trial):
            return False
        trial.holds, trial.matches = trial.holds + 1, trial.matches + is_matched
        if trial.matches >= PROOF:
            self._end_trial(is_borne_out=True)
        elif trial.holds >= KEPT_HOLDS:
            self._end_trial(is_borne_out=False)
            self._sittings.failed_trials += 1
            return True
        return False

    def _end_trial(self, is_borne_out: bool) -> None:
        memory = self._sittings
        if is_borne_out:
            memory.failed_trials = 0
        elif memory.trial:
            memory.known[:], memory.misses = memory.trial.known, memory.trial.misses
        memory.trial = None
        memory.changes += 1

    def _recalled(self) -> Sitting | None:
        memory, now = self._sittings, self.sitting
        latest = memory.holds[-RECALLED_HOLDS:]
        if self._matcher.recognized(latest[-1:], now):
            return None
        earlier = [self._calibrated, *reversed(memory.known[:-1])]
        counts = [len(self._matcher.recognized(latest, each)) for each in earlier]
        if max(counts) < RECALLED_GESTURES + len(self._matcher.recognized(latest, now)):
            return None
        # What came before was of another sitting.
        memory.holds[:], memory.rests[:] = latest, []
        return earlier[counts.index(max(counts))]
