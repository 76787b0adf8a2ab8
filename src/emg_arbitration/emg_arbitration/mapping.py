"""Which input does what."""

import difflib
from collections.abc import Mapping as Table
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from emg_arbitration.actions import Action

FOREARM_ANGLES = ("yaw", "pitch", "roll")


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

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def gestures(self) -> list[str]:
        used = [gesture for actions in self.modes.values() for gesture in actions]
        return list(dict.fromkeys([*used, *self.lock]))

    def actions(self, mode: str, side: str) -> dict[str, Action]:
        flipped = self.mirrored if side == "left" else ()
        return {
            gesture: action.reversed() if gesture in flipped else action
            for gesture, action in self.modes[mode].items()
        }

    def mode_after(self, mode: str, action: Action) -> str:
        names = list(self.modes)
        step = {"next_mode": 1, "previous_mode": -1}.get(action.kind, 0)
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
            else "Train those too, or copy the mapping, edit it and give it with --mapping."
        )
        return (
            f"{self.path} uses {', '.join(missing)}, which the profile does not have "
            f"(it has {', '.join(labels)}). {remedy}"
        )
