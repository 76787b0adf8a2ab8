"""What the arbiter puts out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from emg_ros.topics import BASE_FRAME

STILL = (0.0,) * 6


@dataclass(frozen=True)
class Intent:
    twist: tuple[float, ...] = STILL
    """x, y, z in m/s, then the turns about them in rad/s."""
    frame: str = BASE_FRAME
    gripper: float = 0.0
    home: bool = False
    """True once for each hold of the home gesture."""
    control: str = "none"
    reason: str = ""
    fault: str = ""
    live: bool = True
    neutral: bool = False
    hold_progress: float = 0.0
    place: str = ""
    """Go towards it, at `place_speed` of the controller's top speed."""
    place_speed: float = 0.0
    tip: float = 0.0
    """-1 to 1; positive tips a cup towards the wearer."""


class Event(NamedTuple):
    """For sound and vibration."""

    kind: str
    say: str


class Request(NamedTuple):
    """One of the controller's acts, or refit, slower or faster."""

    act: str
    name: str = ""


@dataclass
class Outbox:
    """What happens once, until someone takes it."""

    events: list[Event] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)

    def tell(self, kind: str, say: str) -> None:
        self.events.append(Event(kind, say))

    def ask(self, act: str, name: str = "") -> None:
        self.requests.append(Request(act, name))

    def take_events(self) -> list[Event]:
        events, self.events = self.events, []
        return events

    def take_requests(self) -> list[Request]:
        requests, self.requests = self.requests, []
        return requests
