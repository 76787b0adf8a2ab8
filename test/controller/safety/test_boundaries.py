"""Every link, and the whole gate under a wearer who does anything at all."""

import itertools
import math
import random

import pytest

from benchmarks.campaign import steering
from benchmarks.campaign.lagging_arm import LaggingArm, depth_in_zone
from benchmarks.campaign.rig import TICK, Rig
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.model import kinematics
from jaco_controller.model.geometry import scale
from jaco_controller.safety.inputs import ArbiterReport
from support.wearer import STEP, Wearer

GESTURES = ("hand_open", "hand_close", "wrist_flexion", "wrist_extension", "radial_deviation")


def depth_of(gate):
    return depth_in_zone(kinematics.frames(kinematics.JACO2, gate.feedback.chain_positions))


@pytest.mark.parametrize("arm", [SimulatedArm, LaggingArm])
def test_the_wrist_and_elbow_stay_out_while_the_hand_goes_round_the_wearer(arm):
    rig, depths, reasons = Rig(arm=arm()).enabled(), [], set()

    def watch():
        depths.append(depth_of(rig.gate))
        reasons.add(rig.gate.status.reason)

    for goal in ((0.45, -0.2, 0.5), (0.45, 0.5, 0.5), (0.2, 0.62, 0.5)):
        rig.steer_to(goal, watch)
    assert -0.02 < max(depths) < 0
    assert any("wrist or elbow" in reason for reason in reasons)
    assert rig.gate.state.unguarded == ""


def steer_out(rig, room):
    """By one axis at a time, as a wearer would: each for as long as it helps."""
    axes = [tuple(sign * (i == axis) for i in range(6)) for axis in range(6) for sign in (1, -1)]
    for way in axes * 3:
        twist = {
            "linear": tuple(0.1 * v for v in way[:3]),
            "angular": tuple(0.4 * v for v in way[3:]),
        }
        before = math.inf
        while -room < (depth := depth_of(rig.gate)) < before - 1e-4:
            before = depth
            rig.run(0.3, twist)
    return depth_of(rig.gate) <= -room


def test_an_arm_that_starts_with_its_elbow_in_the_zone_gets_no_deeper_and_can_leave():
    first, *others = steering.ELBOW_AT_THE_ZONE
    rig = Rig(arm=SimulatedArm((first - 0.3, *others))).enabled()
    start = depth_of(rig.gate)
    assert start > 0.03
    assert steer_out(rig, 0.03)
    assert rig.gate.status.enabled


@pytest.mark.parametrize(
    ("values", "overrides", "words"),
    [
        ({}, {"chain": (), "chain_positions": ()}, "only the hand"),
        ({}, {"pose": None}, "pose is unknown"),
        ({"workspace.keep_out_radius": 0}, {}, "switched off"),
        ({"workspace.keep_out_radius": 0.6}, {}, "base is in the keep-out zone"),
    ],
)
def test_what_is_not_guarded_is_said_and_the_arm_still_moves(values, overrides, words):
    rig = Rig(values)
    rig.overrides = overrides
    assert rig.enabled().run(0.5, {"linear": (0.02, -0.02, 0.0)}).has_twist
    assert words in rig.gate.state.unguarded


def assert_within_limits(motions):
    for before, after in itertools.pairwise(motions):
        for part, top, acceleration in ((0, 0.2, 1.0), (1, 0.8, 4.0)):
            speed = math.hypot(*after[part])
            assert speed <= top + 1e-9
            assert speed - math.hypot(*before[part]) <= acceleration * TICK + 1e-9


class Day:
    """The real arbiter and gate, on an arm that starts with its elbow at the keep-out zone."""

    def __init__(self, mapping, arm, seed):
        self.chance, self.wearer = random.Random(seed), Wearer(mapping)
        self.rig = Rig(arm=arm(steering.ELBOW_AT_THE_ZONE)).enabled()
        self.chair = {"heading": 0.0, "up": 0.0}
        self.depths, self.heights = [], []

    def live(self, seconds, label="rest", carer=None, chair=(0.0, 0.0), **forearm):
        rig, arbiter = self.rig, self.wearer.arbiter
        for _ in range(round(seconds / TICK)):
            for name, rate in zip(self.chair, chair, strict=True):
                self.chair[name] += rate * TICK
            intent = self.wearer.settle(label, max(STEP, TICK), **self.chair, **forearm)
            said = {name: getattr(intent, name) for name in ("reason", "fault", "live", "neutral")}
            rig.gate.on_arbiter(ArbiterReport(**said, locked=arbiter.locked), rig.now)
            twist = {"linear": intent.twist[:3], "angular": intent.twist[3:], "frame": intent.frame}
            rig.run(TICK, twist | {"gripper": intent.gripper}, carer or {})
            self.wearer.hears(homing=rig.gate.status.homing)
            self.depths.append(depth_of(rig.gate))
            self.heights.append(rig.arm.pose.position[2])

    def anything(self):
        chance, seconds = self.chance, steering.any_duration(self.chance)
        kind = chance.choice(("gesture", "forearm", "chair", "lock", "home", "carer", "carer"))
        if kind == "gesture":
            self.live(seconds, chance.choice(GESTURES))
        elif kind == "forearm":
            self.live(seconds, left=chance.uniform(-40, 40), clockwise=chance.uniform(-40, 40))
        elif kind == "chair":
            self.live(seconds, chair=(chance.uniform(-30, 30), chance.uniform(-3, 3)))
        elif kind == "lock":
            self.wearer.arbiter.set_locked(not self.wearer.arbiter.locked)
        elif kind == "home":
            self.live(0.1)
            self.rig.gate.go_to(chance.choice(("home", "retracted")), self.rig.now)
            self.live(seconds / 2)
        else:
            self.live(seconds, carer=steering.any_command(self.rig, chance))


@pytest.mark.parametrize(
    ("mapping", "arm", "seed"), [("myo_imu", LaggingArm, 0), ("modes", SimulatedArm, 1)]
)
def test_whatever_is_done_no_link_enters_no_limit_is_passed_and_the_way_out_is_open(
    mapping, arm, seed
):
    day = Day(mapping, arm, seed)
    for _ in range(40):
        day.anything()
    day.live(2.0, carer={"linear": scale(steering.at_the_wearer(day.rig, day.chance), 0.2)})
    day.live(1.1)
    assert day.rig.gate.status.enabled
    assert -0.02 < max(day.depths) < 0.02
    assert min(day.heights) > 0.01
    assert_within_limits(day.rig.motions)
    assert steer_out(day.rig, 0.05)
