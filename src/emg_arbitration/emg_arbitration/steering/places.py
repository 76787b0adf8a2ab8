"""Which of the controller's places the wearer has chosen."""

import itertools
from collections.abc import Sequence

from emg_ros.arm_topics import HOME, MOUTH, RETRACTED

NEW_PLACE = "new place"
"""Going to it saves the present pose."""


class Places:
    def __init__(self) -> None:
        self.known: Sequence[str] = ()
        self._chosen = ""

    @property
    def names(self) -> list[str]:
        """The wearer's own come first."""
        built_in = (RETRACTED, HOME, MOUTH)
        own = [name for name in self.known if name not in (*built_in, NEW_PLACE)]
        return [*own, *(name for name in built_in if name in self.known), NEW_PLACE]

    @property
    def chosen(self) -> str:
        names = self.names
        return self._chosen if self._chosen in names else names[0]

    def choose_next(self) -> None:
        names = self.names
        self._chosen = names[(names.index(self.chosen) + 1) % len(names)]

    def name_new(self) -> str:
        """It is chosen as soon as the controller knows it."""
        numbered = (f"place {number}" for number in itertools.count(1))
        self._chosen = next(name for name in numbered if name not in self.known)
        return self._chosen
