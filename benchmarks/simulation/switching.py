"""How the operator gets to the mode, direction or place that is needed, by listening."""

from collections.abc import Callable, Iterator
from itertools import repeat

from benchmarks.simulation.robot import REACTION, TICK
from emg_arbitration.actions import Action
from emg_arbitration.arbiter import Arbiter
from emg_core.recording import REST

TRIES = 12
LONGEST_TAP, RELAXING, PATIENCE = 1.0, 0.35, 2.5


class Switching:
    """Its methods give the gesture to make at each tick."""

    def __init__(self, arbiter: Arbiter) -> None:
        self._arbiter = arbiter

    def gesture_for(self, action: Action) -> str:
        found = (name for name, each in self._arbiter.actions.items() if each == action)
        return next(found, REST)

    def towards(self, action: Action, place: str = "") -> Iterator[str]:
        arbiter, places = self._arbiter, self._arbiter.performer.places
        for _ in range(TRIES):
            if arbiter.locked:
                yield from self._taps(*arbiter.mapping.lock)
            elif not self._mode_has(action):
                yield from self._change_mode(action)
            elif place and places.known and places.chosen != place:
                gesture = self.gesture_for(Action("next_place"))
                yield from self._hold(gesture, lambda: places.chosen)
            elif not self._forearm_does(action) and self.gesture_for(action) == REST:
                yield from self._taps(arbiter.mapping.reverse)
            else:
                return

    def _forearm_does(self, action: Action) -> bool:
        steering = self._arbiter.mapping.forearm_in(self._arbiter.mode).values()
        return action in steering or action.reversed() in steering

    def _mode_has(self, action: Action) -> bool:
        either = (action, action.opposite()) if self._arbiter.mapping.reverse else (action,)
        return self._forearm_does(action) or any(self.gesture_for(each) != REST for each in either)

    def _change_mode(self, action: Action) -> Iterator[str]:
        arbiter = self._arbiter
        if (scanner := self.gesture_for(Action("scan"))) != REST:
            return self._hold(scanner, lambda: arbiter.mode, lambda: self._mode_has(action))
        return self._hold(self.gesture_for(Action("next_mode")), lambda: arbiter.mode)

    def _hold(
        self, gesture: str, said: Callable[[], str], enough: Callable[[], bool] = lambda: True
    ) -> Iterator[str]:
        """Until what is said changes, and that is enough."""
        heard, waited = said(), 0.0
        while waited < PATIENCE:
            yield gesture
            waited += TICK
            if said() != heard:
                if enough():
                    break
                heard, waited = said(), 0.0
        yield from _for(gesture, REACTION)
        yield from _for(REST, RELAXING)

    def _taps(self, *gestures: str) -> Iterator[str]:
        """Each lasts until it is seen to be recognized."""
        for gesture in gestures:
            yield from _for(REST, RELAXING)
            for _ in _for(gesture, LONGEST_TAP):
                yield gesture
                if self._arbiter.gesture.label == gesture:
                    break
            yield from _for(gesture, REACTION)
        yield from _for(REST, RELAXING + REACTION)


def _for(gesture: str, seconds: float) -> Iterator[str]:
    return repeat(gesture, round(seconds / TICK))
