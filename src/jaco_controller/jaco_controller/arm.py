"""The interface that every arm back end offers. Times are monotonic seconds."""

import math
from typing import NamedTuple, Protocol

from jaco_controller.model.geometry import ZERO, Pose, Vector
from jaco_controller.model.kinematics import Joint


class Motion(NamedTuple):
    linear: Vector = ZERO
    """m/s, in the base frame."""
    angular: Vector = ZERO
    """rad/s, in the base frame."""
    gripper: float = 0.0
    """-1 to 1 of the top speed; positive closes."""
    home: int = 0
    """While not 0, run the arm's own way home instead. Each request has a new number."""

    @property
    def has_twist(self) -> bool:
        return self.linear != ZERO or self.angular != ZERO


STILL = Motion()


class Reason(NamedTuple):
    """Why the arm is not moving."""

    code: str
    """A fixed word for programs; docs/safety.md lists them."""
    text: str


class Place(NamedTuple):
    name: str
    pose: Pose
    joints: tuple[float, ...] = ()
    """As `Feedback.chain_positions`, where they are known."""


class Feedback(NamedTuple):
    fault: Reason | None = None
    """Disables the arm."""
    hindrance: Reason | None = None
    """Why the arm does not follow the twist that it is sent."""
    pose: Pose | None = None
    joint_names: tuple[str, ...] = ()
    joints: tuple[float, ...] = ()
    gripper: float = math.nan
    """0 open to 1 closed."""
    home_ended: int = 0
    """Number of the last request to go home that the arm finished or gave up."""
    home_failure: str = ""
    """Why it gave up."""
    cannot_home: str = ""
    cannot_grip: str = ""
    one_frame: bool = False
    """The tool frame is the base frame and there is no workspace, as on a wheelchair."""
    chain: tuple[Joint, ...] = ()
    """From the base to the hand. Without it only the hand is guarded."""
    chain_positions: tuple[float, ...] = ()
    """Of the chain's moving joints."""
    places: tuple[Place, ...] = ()
    """Those that the arm itself has, such as its home."""
    force: Vector | None = None
    """On the hand from outside, N."""
    measured_at: float = math.nan
    """When the pose was read from the arm."""


CONNECTING = Feedback(Reason("connecting", "connecting to the arm"))


def lost(text: str) -> Feedback:
    return Feedback(Reason("arm_lost", text))


def in_fault(text: str) -> Reason:
    """A fault that `Arm.recover` may clear."""
    return Reason("arm_fault", text)


class Arm(Protocol):
    """No method but `close` may wait for the device."""

    def send(self, motion: Motion, now: float) -> None:
        """Replace the motion. Called at least every 20 ms."""

    def feedback(self, now: float) -> Feedback: ...

    def recover(self) -> None:
        """Someone wants to enable the arm: try to clear its fault."""

    def close(self) -> None:
        """Stop the arm, and let go of it."""
