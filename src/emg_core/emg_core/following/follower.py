"""Keeps the sitting in use up to date, from the holds that the wearer makes."""

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.deciding.stroke_model import StrokeModel
from emg_core.following.holds import Hold
from emg_core.following.matching import Matcher
from emg_core.following.positions import Position, Positions
from emg_core.following.sittings import MAX_SITTINGS, Sitting, Sittings, identity
from emg_core.profile import Profile

KEPT_HOLDS, KEPT_RESTS = 24, 8
RESTING = 0.6
"""Below this share of the weakest gesture's effort, a hold is rest."""
RECALLED_HOLDS, RECALLED_GESTURES = 4, 2
"""An earlier sitting is taken up again once its gestures are seen among so few holds."""


class Follower:
    def __init__(self, profile: Profile, model: StrokeModel, sittings: Sittings) -> None:
        if sittings.owner != (owner := identity(profile)):
            sittings.start_again(owner)
        self._sittings, self._model = sittings, model
        self._positions = Positions(profile.pipeline)
        self._matcher = Matcher(model, self._positions)
        gains = np.ones(len(model.efforts))
        self._calibrated = Sitting(Position(), model.holds.means, gains, is_learned=False)
        self._resting = RESTING * float(model.efforts[1:].min())

    @property
    def sitting(self) -> Sitting:
        return self._sittings.known[-1] if self._sittings.known else self._calibrated

    def correction(self) -> tuple[Integers, Floats, Floats]:
        """The order that undoes whole rows of turn, the offsets that are left, and the gains."""
        (turn, flipped), means, gains, _ = self.sitting
        order = np.argsort(self._positions.order(round(turn), flipped, means.shape[1]))
        return order, means[:, order] - self._model.holds.means, gains

    def learn(self, hold: Hold) -> bool:
        """Whether the sitting has changed."""
        memory = self._sittings
        if not hold.is_new:
            for kept in (memory.holds, memory.rests):
                kept[:] = [each for each in kept if each is not memory.newest]
        memory.newest = hold
        if hold.effort < self._resting:
            memory.rests[:] = [*memory.rests[1 - KEPT_RESTS :], hold]
            return False
        memory.holds[:] = [*memory.holds[1 - KEPT_HOLDS :], hold]
        found = self._recalled() or self._matcher.fit(memory.holds, memory.rests, self.sitting)
        if found:
            others = [each for each in memory.known if not self._matcher.is_same(each, found)]
            memory.known[:] = [*others[1 - MAX_SITTINGS :], found]
            memory.changes += 1
        return found is not None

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
