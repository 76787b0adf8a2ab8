import math

import pytest

from benchmarks.campaign.rig import Rig
from jaco_controller.arm import STILL, Reason
from jaco_controller.backends.simulator import SimulatedArm
from jaco_controller.safety.inputs import ArbiterReport

REST, UP = {}, {"linear": (0.0, 0.0, 0.1)}
HOME = SimulatedArm().pose
NOT_HOMED = {"hindrance": Reason("not_homed", "send it home")}


def on_the_way(values=None, **overrides):
    rig = Rig(values).enabled()
    rig.run(1.2, UP | {"angular": (0.0, 0.0, 0.3)})
    assert "being steered" in rig.gate.home(rig.now)
    rig.overrides = overrides
    rig.run(0.1, REST)
    rig.gate.on_arbiter(ArbiterReport(live=True, neutral=True), rig.now)
    assert rig.gate.home(rig.now) == ""
    assert rig.run(0.1, REST) != STILL
    assert rig.gate.status.homing
    return rig


def test_the_arm_goes_home_within_the_speed_limits():
    rig = on_the_way({"limits.linear_speed": 0.05, "limits.angular_speed": 0.1})
    assert rig.until(lambda: not rig.gate.status.homing, REST, 5.0)
    assert rig.arm.pose.position == pytest.approx(HOME.position, abs=0.002)
    assert rig.gate.state.at_place == "home"
    for motion in rig.motions:
        assert not motion.home
        assert math.hypot(*motion.linear) <= 0.05 + 1e-9
        assert math.hypot(*motion.angular) <= 0.1 + 1e-9


ENDINGS = {
    "a stop": lambda rig: rig.gate.stop(),
    "a command": lambda rig: rig.run(0.02, UP),
    "the gripper": lambda rig: rig.run(0.02, {"gripper": -1.0}),
    "a held gesture": lambda rig: rig.run(0.02, {"place": "retracted"}),
    "a gesture that commands nothing": lambda rig: rig.gate.on_arbiter(
        ArbiterReport(live=True, neutral=False), rig.now
    ),
    "the lock": lambda rig: rig.gate.on_arbiter(
        ArbiterReport(live=True, neutral=True, locked=True), rig.now
    ),
    "halt": lambda rig: rig.gate.act("halt", rig.now),
}


@pytest.mark.parametrize("overrides", [{}, NOT_HOMED], ids=["our way", "the arm's own"])
@pytest.mark.parametrize("ending", ENDINGS)
def test_any_input_ends_the_way_home_at_once_and_for_good(ending, overrides):
    rig = on_the_way(**overrides)
    rig.motions.clear()
    ENDINGS[ending](rig)
    rig.run(1.0, REST)
    assert set(rig.motions) == {STILL}
    assert rig.gate.status.enabled == (ending != "a stop")


def test_the_gesture_that_ends_it_does_nothing_else():
    rig = on_the_way()
    assert (rig.run(1.0, {"gripper": -1.0}), rig.code) == (STILL, "let_go")
    rig.run(0.1, REST)
    assert rig.run(0.1, UP).has_twist


def test_silence_ends_it():
    assert on_the_way().run(0.16) == STILL


def test_a_disabled_arm_does_not_go_home():
    rig = Rig()
    rig.run(0.1, REST)
    assert "not enabled" in rig.gate.home(rig.now)
    assert rig.run(0.1, REST) == STILL


def test_only_an_arm_that_was_never_homed_takes_its_own_way():
    rig = on_the_way(**NOT_HOMED)
    assert rig.motions[-1].home
    assert rig.until(lambda: not rig.gate.status.homing, REST, 5.0)
    assert rig.arm.pose.position == pytest.approx(HOME.position)
    assert rig.gate.status.enabled
    assert "send it home" in rig.gate.go_to("retracted", rig.now)


@pytest.mark.parametrize(("overrides", "creep"), [({}, 0.0), (NOT_HOMED, 0.015)])
def test_asking_again_and_again_for_a_closed_way_does_not_creep(overrides, creep):
    beside_home = [0.3, -0.3, 0.5]
    zone = {"workspace.keep_out_from": beside_home, "workspace.keep_out_to": beside_home}
    rig = Rig(zone | {"workspace.keep_out_radius": 0.15}).enabled()
    rig.run(1.3, UP)
    rig.run(0.1, REST)
    rig.overrides, start = overrides, rig.arm.pose.position
    for _ in range(34):
        rig.run(0.3, REST)
        rig.gate.home(rig.now)
    rig.run(0.3, REST)
    assert rig.code == "home_failed"
    assert math.dist(rig.arm.pose.position, start) <= creep


def test_a_robot_without_a_home_has_one_once_it_is_saved():
    rig = Rig()
    rig.overrides = {"places": (), "cannot_home": "it has none"}
    assert rig.enabled().gate.home(rig.now) == "it has none"
    assert rig.gate.save_place("home") == ""
    assert rig.gate.home(rig.now) == ""
