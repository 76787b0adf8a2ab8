"""Which input does what."""

import difflib
from collections.abc import Mapping as Table
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from emg_arbitration.actions import AT_ONCE, CHANGES_MODE, Action

FOREARM_ANGLES = ("yaw", "pitch", "roll")
FOREARM_DIRECTIONS = {
    "forearm_left": (0, 1),
    "forearm_right": (0, -1),
    "forearm_up": (1, 1),
    "forearm_down": (1, -1),
    "forearm_palm_up": (2, 1),
    "forearm_palm_down": (2, -1),
}
"""A mode may map these as it maps gestures. Each has the index of its angle, and its sign."""


@dataclass(frozen=True)
class Mapping:
    path: Path
    modes: Table[str, Table[str, Action]]
    """Actions by mode, then by gesture. The first mode is the one at start."""
    forearm: Table[str, Action]
    mirrored: Sequence[str] = ()
    """Gestures whose motion is reversed on the left arm."""
    lock: Sequence[str] = ()
    """Gestures that, made one after another, lock or unlock the controls."""
    mode_forearms: Table[str, Table[str, Action]] = field(default_factory=dict)
    """Takes the place of `forearm` in the modes that it names."""
    reverse: str = ""
    """A tap of this gesture reverses the mode's motions, or chooses the next place."""
    vehicle: bool = False
    """The robot is one that the wearer rides or follows, whose x is forward."""
    menu_modes: Sequence[str] = ()
    """Modes that only the hands-free menu leads to."""

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def gestures(self) -> list[str]:
        used = [gesture for actions in self.modes.values() for gesture in actions]
        used += [*self.lock, self.reverse]
        return [each for each in dict.fromkeys(used) if each and each not in FOREARM_DIRECTIONS]

    @property
    def uses_imu(self) -> bool:
        return any(map(self.angles_used, self.modes))

    @property
    def lock_steers(self) -> bool:
        """Whether steering alone can make the lock's pattern."""
        return bool(self.lock) and any(
            all(each in actions and actions[each].kind in AT_ONCE for each in self.lock)
            for actions in self.modes.values()
        )

    def actions(self, mode: str, side: str) -> dict[str, Action]:
        flipped = self.mirrored if side == "left" else ()
        return {
            gesture: action.reversed() if gesture in flipped else action
            for gesture, action in self.modes[mode].items()
        }

    def forearm_in(self, mode: str) -> Table[str, Action]:
        return self.mode_forearms.get(mode, self.forearm)

    def angles_used(self, mode: str) -> set[int]:
        """As indices of FOREARM_ANGLES."""
        directions = FOREARM_DIRECTIONS.keys() & self.modes[mode].keys()
        steering = set(map(FOREARM_ANGLES.index, self.forearm_in(mode)))
        return steering | {FOREARM_DIRECTIONS[direction][0] for direction in directions}

    def without_forearm(self) -> "Mapping":
        modes = {
            mode: {key: action for key, action in actions.items() if key not in FOREARM_DIRECTIONS}
            for mode, actions in self.modes.items()
        }
        return replace(self, modes=modes, forearm={}, mode_forearms={})

    def selects(self, gesture: str) -> bool:
        """Whether there is a mode in which it only chooses a mode or a place."""
        kinds = {actions[gesture].kind for actions in self.modes.values() if gesture in actions}
        return not kinds.isdisjoint((*CHANGES_MODE, "next_place"))

    def mode_after(self, mode: str, action: Action) -> str:
        names = [name for name in self.modes if name not in self.menu_modes or name == mode]
        step = {"next_mode": 1, "scan": 1, "previous_mode": -1}.get(action.kind, 0)
        return action.mode or names[(names.index(mode) + step) % len(names)]

    def mismatch(self, labels: Sequence[str]) -> str:
        """Empty when a profile with these labels has every gesture that the mapping uses."""
        missing = [gesture for gesture in self.gestures if gesture not in labels]
        if not missing:
            return ""
        unused = [label for label in labels if label not in self.gestures]
        close = difflib.get_close_matches(missing[0], unused, n=1, cutoff=0.8)
        remedy = (
            f"Did you mean '{close[0]}'?"
            if close
            else "Train those too, or choose the mapping 'made', which fits any gestures."
        )
        return (
            f"{self.path} uses {', '.join(missing)}, which the profile does not have "
            f"(it has {', '.join(labels)}). {remedy}"
        )
