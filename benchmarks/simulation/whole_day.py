"""A wearer's day with no helper: the same steps for the live graph and for simulated time."""

import math
from collections.abc import Iterator

from benchmarks.simulation.hands_free import GaveUpError, HandsFreeWearer, View, World
from emg_drivers.synthetic import Intent
from emg_ros.arm_topics import MOUTH, RETRACTED
from jaco_controller.model.geometry import Vector, Z, dot, inverse, rotate

GESTURES = ("wrist_flexion", "wrist_extension", "hand_close")
LIPS = (0.0, 0.44, 0.6)
CUP: Vector = (0.29, -0.26, 0.46)
PLAY = 0.02
"""That the open hand has round the cup, m."""
GRASPED, SLIP = 0.6, 0.05
SIP = math.radians(20)
GAP, CHAIR_TURN = 0.7, math.radians(25)
TABLE = "place 1"


class Cup:
    """Notes what becomes of it. It may tilt only at the mouth, and be let go only on the table."""

    def __init__(self) -> None:
        self.held = self.dropped = False
        self.carried_tilt = self.sip_tilt = 0.0
        self._up: Vector = Z
        self._tightest = 0.0
        self._at_mouth: Vector | None = None

    def watch(self, seen: View) -> None:
        position, orientation = seen.pose
        on_table = math.dist(position, CUP) < 2 * PLAY
        if not self.held:
            if on_table and seen.gripper >= GRASPED:
                self.held, self._up, self._tightest = True, rotate(inverse(orientation), Z), 0.0
            return
        self._tightest = max(self._tightest, seen.gripper)
        if seen.gripper < self._tightest - SLIP:
            self.held, self.dropped = False, self.dropped or not on_table
        self._at_mouth = self._at_mouth or (position if seen.at_place == MOUTH else None)
        tilt = math.acos(min(1.0, dot(rotate(orientation, self._up), Z)))
        # Tipping about the rim moves the hand by a few centimetres.
        if self._at_mouth and math.dist(position, self._at_mouth) < 0.08:
            self.sip_tilt = max(self.sip_tilt, tilt)
        else:
            self.carried_tilt = max(self.carried_tilt, tilt)


def live_the_day(world: World) -> Iterator[str]:
    """Names each step as it begins. Raises GaveUpError if the wearer cannot do it."""
    wearer = HandsFreeWearer(world)
    wearer.do(Intent(), 0.5)
    yield "refit"
    wearer.refit(GESTURES)
    yield "enable"
    wearer.choose("enable", lambda seen: seen.enabled)
    yield "pick up the cup"
    wearer.steer_to(CUP, PLAY)
    wearer.use("close", lambda seen: seen.gripper >= GRASPED)
    yield "save the place"
    wearer.use("place", lambda seen: TABLE in seen.steering["places"], place="new place")
    yield "drink"
    wearer.use("drink", lambda seen: seen.at_place == MOUTH)
    wearer.do(Intent(), 0.7)
    wearer.use("drink", lambda seen: seen.tilt > SIP)
    yield "set it down"
    wearer.use("place", lambda seen: seen.at_place == TABLE, place=TABLE)
    wearer.use("open", lambda seen: seen.gripper < GRASPED / 2)
    yield "a radio gap"
    wearer.do(Intent(), 0.7)
    wearer.do(Intent(gap=GAP), GAP / 4)
    paused = wearer.do(Intent(), 2.0, lambda seen: seen.paused)
    wearer.do(Intent(), 2.0, lambda seen: not seen.paused)
    if not (paused and wearer.seen.enabled):  # a stray motion may have made it a stop
        yield "enable after the gap"
        wearer.choose("enable", lambda seen: seen.enabled)
    yield "lock"
    wearer.choose("lock", lambda seen: seen.locked and not seen.item)
    yield "turn the chair"
    before = wearer.seen.pose.position
    wearer.do(Intent(chair=CHAIR_TURN), 1.0)
    if math.dist(before, wearer.seen.pose.position) > 0.001:
        raise GaveUpError("the chair moved the arm")
    yield "unlock"
    wearer.choose("unlock", lambda seen: not seen.locked)
    yield "retract"
    wearer.use("place", lambda seen: seen.at_place == RETRACTED, place=RETRACTED)
