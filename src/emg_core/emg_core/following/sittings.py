"""What following has learned, and its file. The profile itself is never changed."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import UserError
from emg_core.files.atomic_file import write_atomically
from emg_core.following.holds import Hold
from emg_core.following.positions import Position
from emg_core.profile import Profile

FORMAT = "emg-teleop sittings"
VERSION = 1
MAX_BYTES = 64 << 20
MAX_SITTINGS = 12
MAX_MISSES = 15.0
GAINS = (0.5, 2.0)
LARGEST_FEATURE = 1e4


class Sitting(NamedTuple):
    position: Position
    means: Floats
    """Of each label's features, in the order that the sensor gives them."""
    gains: Floats
    """Each label's effort, over that in the calibration."""
    is_learned: bool = True
    """If not, it is the calibration itself."""


@dataclass
class Trial:
    """A change that later holds have yet to bear out, and what to go back to if they do not."""

    known: list[Sitting]
    misses: float
    holds: int = 0
    matches: int = 0


@dataclass(eq=False)
class Sittings:
    """What one profile has learned in use. A decoder keeps it up to date."""

    known: list[Sitting] = field(default_factory=list)
    """The one in use comes last."""
    owner: str = ""
    """Tells the profile that they were learned with from any other."""
    misses: float = 0.0
    """Gestures that went unanswered lately. They show a wearer whose gestures keep differing."""
    changes: int = 0
    """Rises whenever there is something new to save."""
    holds: list[Hold] = field(default_factory=list)
    rests: list[Hold] = field(default_factory=list)
    newest: Hold | None = None
    trial: Trial | None = None
    failed_trials: int = 0
    """These five are not saved, as the sensor may well have moved by the next start."""

    def start_again(self, owner: str) -> None:
        self.known, self.owner, self.holds, self.rests = [], owner, [], []
        self.misses, self.trial, self.failed_trials = 0.0, None, 0


def identity(profile: Profile) -> str:
    return hashlib.sha256(profile.gate.model.means.tobytes()).hexdigest()


def sittings_path(profile_path: Path | str) -> Path:
    return Path(f"{profile_path}.sittings")


def save_sittings(sittings: Sittings, path: Path | str) -> None:
    proven = sittings.trial or sittings
    known = [
        {
            **each.position._asdict(),
            "learned": each.is_learned,
            "gains": each.gains.tolist(),
            "means": each.means.round(5).tolist(),
        }
        for each in proven.known
    ]
    content = {
        "format": FORMAT,
        "version": VERSION,
        "profile": sittings.owner,
        "misses": proven.misses,
        "sittings": known,
    }
    write_atomically(Path(path), json.dumps(content).encode(), overwrite=True)


def load_sittings(path: Path | str, profile: Profile) -> Sittings:
    """Empty if there is no such file, or if it is that of another profile."""
    owner = identity(profile)
    try:
        with Path(path).open("rb") as file:
            content = json.loads(file.read(MAX_BYTES))
        if (content["format"], content["version"]) != (FORMAT, VERSION):
            raise ValueError("another format")
        if content["profile"] != owner:
            return Sittings(owner=owner)
        if not 0 <= (misses := float(content["misses"])) <= MAX_MISSES:
            raise ValueError("out of range")
        known = [_sitting(each, profile) for each in content["sittings"][-MAX_SITTINGS:]]
        return Sittings(known, owner, misses)
    except FileNotFoundError:
        return Sittings(owner=owner)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}.") from error
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise UserError(
            f"{path} is damaged, or from a newer emg-teleop. Delete it, and the profile will "
            "start again from its calibration."
        ) from error


def _sitting(stored: dict[str, Any], profile: Profile) -> Sitting:
    position = Position(float(stored["turn"]), bool(stored["flipped"]))
    means = np.array(stored["means"], np.float64).reshape(profile.gate.model.means.shape)
    gains = np.array(stored["gains"], np.float64).reshape(len(means))
    in_range = abs(position.turn) <= profile.layout.rows and np.abs(means).max() < LARGEST_FEATURE
    if not (in_range and np.array_equal(gains, np.clip(gains, *GAINS))):
        raise ValueError("out of range")
    return Sitting(position, means, gains, bool(stored["learned"]))
