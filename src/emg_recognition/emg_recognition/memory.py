"""Keeps what following has learned in a file beside the profile, from one run to the next."""

from collections.abc import Callable
from pathlib import Path

from emg_core.errors import UserError
from emg_core.following import Sittings, load_sittings, save_sittings, sittings_path
from emg_core.profile import Profile

SAVING_PERIOD = 30.0


class Memory:
    """Trouble with the file is told once, and then the file is left alone. Driving goes on."""

    def __init__(self, profile_path: Path, profile: Profile, warn: Callable[[str], object]) -> None:
        self._path, self._warn = sittings_path(profile_path), warn
        self._is_kept = True
        self._saved_at: float | None = None
        try:
            self.sittings = load_sittings(self._path, profile)
        except UserError as error:
            self.sittings = Sittings()
            self._give_up(error)
        self._saved_changes = self.sittings.changes

    def save_if_due(self, now: float) -> None:
        if self._saved_at is None or now - self._saved_at >= SAVING_PERIOD:
            self._saved_at = now
            self.save()

    def save(self) -> None:
        if self._is_kept and self.sittings.changes != self._saved_changes:
            self._saved_changes = self.sittings.changes
            try:
                save_sittings(self.sittings, self._path)
            except UserError as error:
                self._give_up(error)

    def _give_up(self, error: UserError) -> None:
        self._is_kept = False
        self._warn(f"This sitting will not be remembered: {error}")
