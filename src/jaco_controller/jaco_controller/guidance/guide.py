"""Turns the name of a place, or the wish to tip a cup, into motion for the gate to check."""

import math
from collections.abc import Sequence

from emg_core.errors import unknown_name
from emg_ros.arm_topics import MOUTH, RETRACTED
from jaco_controller.arm import STILL, Feedback, Motion, Place, Reason
from jaco_controller.guidance.cup import Cup
from jaco_controller.guidance.journey import Journey
from jaco_controller.guidance.places import Places, plain_name
from jaco_controller.guidance.routes import Goal, Search
from jaco_controller.model.geometry import Pose, apart
from jaco_controller.safety.boundaries import Boundaries
from jaco_controller.safety.clearance import Clearance
from jaco_controller.settings import ControllerSettings

AT_PLACE = 0.01
LEVEL_ENOUGH, TIPPED = math.radians(1), math.radians(4)
SIP = 0.7
"""The cup is brought to the lips in a way that lets it tip this far, if there is one. rad."""

NO_POSE = Reason("no_pose", "places and drinking need the robot's pose, which is unknown")
NO_MOUTH = "there is no mouth zone: a helper sets controller.drinking.mouth at start"
TIP_LIMIT = Reason("tip_limit", "the cup is tipped as far as it may be")
IS_UPRIGHT = Reason("tip_limit", "the cup is upright")


class Guide:
    def __init__(self, settings: ControllerSettings, clearance: Clearance, arm: Boundaries) -> None:
        self._settings, self._clearance, self._arm = settings, clearance, arm
        self.places = Places(settings.places.file)
        self.cup = Cup(settings.drinking, clearance)
        self._own: dict[str, Place] = {}
        self._journey: Journey | None = None
        self._planned_for: object = None
        self._righting = False

    def look(self, feedback: Feedback) -> None:
        if feedback.pose and not feedback.fault and RETRACTED not in self._own:
            # For an arm that has no such place of its own: it was parked when it was found.
            self._own[RETRACTED] = Place(RETRACTED, feedback.pose, feedback.chain_positions)
        for place in feedback.places:
            self._own[place.name] = place

    @property
    def known(self) -> dict[str, Place]:
        """The saved places, then those of the arm that none of them replaces."""
        saved = self.places.saved
        return saved | {name: self._own[name] for name in sorted(self._own.keys() - saved.keys())}

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.known, *[MOUTH] * bool(self._clearance.mouth_zone and self._arm.pose))

    @property
    def at_place(self) -> str:
        hand, zone = self._arm.pose, self._clearance.mouth_zone
        if hand is None:
            return ""
        if zone and self.cup.level and math.dist(self.cup.rim(hand), zone.mouth) < 2 * AT_PLACE:
            return MOUTH
        is_near = (name for name in self.known if apart(hand, self._goals(name)[0].pose) < AT_PLACE)
        return next(is_near, "")

    def refusal(self, name: str) -> Reason | None:
        name = plain_name(name)
        if self._arm.pose is None:
            return NO_POSE
        if name in self.names:
            return None
        unknown = self.places.problem or unknown_name("place", name, self.names)
        return Reason("no_place", NO_MOUTH if name == MOUTH else unknown)

    def towards(self, name: str, now: float) -> tuple[Motion, Reason | None]:
        """A hold may drop out and come back: the route is kept until `forget_route`."""
        name, hand = plain_name(name), self._arm.pose
        if (refusal := self.refusal(name)) or hand is None:
            return STILL, refusal
        if name == MOUTH:
            self.cup.keep_level(hand)
        self._righting = self.cup.tilt(hand) > (LEVEL_ENOUGH if self._righting else TIPPED)
        if self._righting:
            self._journey = None
            return self.cup.righting(hand), None
        wanted = (name, self.known.get(name), self.cup.level)
        if self._journey is None or wanted != self._planned_for:
            self._journey = Journey(name, self._goals(name), self._search, self._settings.workspace)
            self._planned_for = wanted
        return self._journey.steer(hand, now)

    def wait(self) -> None:
        if self._journey:
            self._journey.wait()

    def forget_route(self) -> None:
        self._journey = None

    def tipping(self, share: float) -> tuple[Motion, Reason | None]:
        if (hand := self._arm.pose) is None:
            return STILL, NO_POSE
        self.cup.keep_level(hand)
        motion = self.cup.tipping(hand, share)
        return motion, None if motion.has_twist else TIP_LIMIT if share > 0 else IS_UPRIGHT

    def _goals(self, name: str) -> list[Goal]:
        if name != MOUTH:
            _, pose, joints = self.known[name]
            return [Goal(self.cup.upright(pose) if self.cup.level else pose, joints)]
        assert self._arm.pose
        sip = min(SIP, self._settings.drinking.greatest_tilt)

        def sipping(pose: Pose) -> list[Pose]:
            return [self.cup.tipped(pose, sip * step / 8) for step in range(1, 9)]

        return [Goal(pose, sequel=sipping(pose)) for pose in self.cup.at_the_lips(self._arm.pose)]

    def _search(self, goals: Sequence[Goal]) -> Search:
        assert self._arm.pose
        cup, lift = self.cup if self.cup.level else None, self._settings.places.lift
        return Search(self._clearance, self._arm.pose, self._arm.stance, cup, goals, lift)
