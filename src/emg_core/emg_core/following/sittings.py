"""What following has learned, and its file. The profile itself is never changed."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import UserError
from emg_core.files.atomic_file import write_atomically
from emg_core.profile import Profile

FORMAT = "emg-teleop sittings"
VERSION = 1
MAX_BYTES = 64 << 20


class Sitting(NamedTuple):
    """How the sensor sits, against the calibration."""

    turn: int
    """Whole rows round the limb."""
    flipped: bool
    offsets: Floats
    """What is left after undoing those two, shape (labels, features)."""


@dataclass(eq=False)
class Sittings:
    """The sittings of one profile, the latest last. A decoder keeps it up to date."""

    known: list[Sitting] = field(default_factory=list)
    owner: str = ""
    """Tells the profile that they were learned with from any other."""
    changes: int = 0
    """Rises whenever there is something new to save."""


def identity(profile: Profile) -> str:
    return hashlib.sha256(profile.gate.model.means.tobytes()).hexdigest()


def sittings_path(profile_path: Path | str) -> Path:
    return Path(f"{profile_path}.sittings")


def save_sittings(sittings: Sittings, path: Path | str) -> None:
    known = [each._replace(offsets=each.offsets.round(4).tolist()) for each in sittings.known]
    content = {
        "format": FORMAT,
        "version": VERSION,
        "profile": sittings.owner,
        "sittings": [each._asdict() for each in known],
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
        stored = content["sittings"] if content["profile"] == owner else []
        return Sittings([_sitting(each, profile) for each in stored], owner)
    except FileNotFoundError:
        return Sittings(owner=owner)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}.") from error
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise UserError(
            f"{path} is damaged, or from a newer emg-teleop. Delete it, and the profile will "
            "start again from its calibration."
        ) from error


def _sitting(stored: dict[str, object], profile: Profile) -> Sitting:
    turn, flipped = stored["turn"], stored["flipped"]
    offsets = np.array(stored["offsets"], dtype=np.float64)
    if not (isinstance(turn, int) and isinstance(flipped, bool) and np.isfinite(offsets).all()):
        raise ValueError("not numbers")
    return Sitting(turn, flipped, offsets.reshape(len(profile.labels), -1))
