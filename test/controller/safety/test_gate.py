import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.campaign.rig import Rig
from jaco_controller.arm import STILL, Reason, in_fault
from jaco_controller.joystick import Joystick
from jaco_controller.model.geometry import rotate
from jaco_controller.safety.inputs import ArbiterReport
from support.arms import settings, speed_of

REST, UP, DOWN = {}, {"linear": (0.0, 0.0, 0.05)}, {"linear": (0.0, 0.0, -0.05)}


def test_a_real_arm_starts_disabled_whatever_auto_enable_says():
    rig = Rig({"auto_enable": "always"})
    rig.run(0.5, REST)
    assert rig.run(0.5, UP) == STILL
    assert rig.code == "disabled"


def test_enabling_needs_live_input_at_neutral():
    rig = Rig()
    assert "waiting for cmd_twist" in rig.gate.enable(rig.now)
    for asked in (UP, {"gripper": -1.0}):
        rig.run(0.1, asked)
        assert "not at neutral" in rig.gate.enable(rig.now)
    rig.run(0.1, REST)
    rig.gate.on_arbiter(ArbiterReport(live=True, neutral=False, reason="open"), rig.now)
    assert "not at neutral (open)" in rig.gate.enable(rig.now)
    rig.run(0.6)
    assert "stopped arriving" in rig.gate.enable(rig.now)
    assert rig.enabled().run(0.2, UP).linear == UP["linear"]


FAULTS = {
    "silence": (None, "watchdog"),
    "NaN": ({"linear": (math.nan, 0.0, 0.0)}, "input_fault"),
    "infinity": ({"angular": (0.0, -math.inf, 0.0)}, "input_fault"),
    "NaN gripper": (UP | {"gripper": math.nan}, "input_fault"),
    "NaN tip": ({"tip": math.nan}, "input_fault"),
    "unknown frame": (UP | {"frame": "map"}, "input_fault"),
    "stale stamps": (UP | {"lag": 0.5}, "input_fault"),
    "future stamps": (UP | {"lag": -3600.0}, "input_fault"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_command_stream_ends_motion_in_time_and_for_good(fault):
    rig, (command, code) = Rig().enabled(), FAULTS[fault]
    assert rig.run(0.3, UP).has_twist
    assert rig.run(0.16, command) == STILL
    assert (rig.code, rig.gate.status.fault) == (code, True)
    rig.motions.clear()
    rig.run(1.0, REST)
    rig.run(1.0, UP)
    assert set(rig.motions) == {STILL}
    assert rig.enabled().run(0.1, UP).has_twist


def test_a_stamp_that_stands_still_is_no_heartbeat():
    rig = Rig().enabled()
    rig.run(0.3, UP)
    since = rig.now
    repeat = lambda: rig.command(rig.gate.wearer, **UP, lag=rig.now - since)  # noqa: E731
    assert rig.run(0.16, each=repeat) == STILL


def test_commands_that_queued_up_while_the_controller_was_frozen_move_nothing():
    rig = Rig().enabled()
    rig.run(0.3, UP)
    rig.now += 0.5
    assert rig.run(0.02, UP) == STILL
    assert rig.run(1.0, UP) == STILL


def test_a_gripper_command_does_not_live_on_behind_fresh_twists():
    rig = Rig().enabled()
    assert rig.run(0.1, {"gripper": -1.0}).gripper == -1.0
    twist = rig.gate.wearer.twist
    only_twists = lambda: rig.gate.wearer.on_twist(twist._replace(stamp=rig.now + 1e9), rig.now)  # noqa: E731
    assert rig.run(0.16, each=only_twists) == STILL


speeds = st.tuples(*[st.floats(-5, 5)] * 3)


@given(st.lists(st.tuples(speeds, speeds, st.sampled_from(["base", "tool"])), max_size=25))
def test_speed_and_acceleration_stay_within_limits_and_a_stop_is_immediate(commands):
    rig = Rig().enabled()
    for linear, angular, frame in commands:
        rig.run(0.06, {"linear": linear, "angular": angular, "frame": frame, "gripper": 7.0})
    for before, after in zip(rig.motions, rig.motions[1:], strict=False):
        for part, top, acceleration in ((0, 0.2, 1.0), (1, 0.8, 4.0)):
            speed = math.hypot(*after[part])
            assert speed <= top + 1e-9
            assert speed - math.hypot(*before[part]) <= acceleration * 0.02 + 1e-9
        assert abs(after.gripper) <= 1
    assert rig.run(0.02, REST) == STILL


def test_the_spasm_filter_delays_neither_braking_nor_the_gripper():
    rig = Rig().enabled()
    first = rig.run(0.02, {"linear": (0.0, 0.0, 0.2), "gripper": 1.0})
    assert (speed_of(first), first.gripper) == (pytest.approx(0.02), 1.0)
    assert speed_of(rig.run(0.3, {"linear": (0.0, 0.0, 0.2)})) == pytest.approx(0.2)
    assert rig.run(0.02, {"linear": (0.0, 0.0, -0.2)}).linear[2] == pytest.approx(-0.02)


def test_a_command_in_the_tool_frame_follows_the_hand():
    rig = Rig().enabled()
    asked = {"linear": (0.0, 0.0, 0.02), "angular": (0.0, 0.1, 0.0), "frame": "tool"}
    motion, hand = rig.run(0.4, asked), rig.gate.feedback.pose.orientation
    assert motion.linear == pytest.approx(rotate(hand, asked["linear"]))
    assert motion.angular == pytest.approx(rotate(hand, asked["angular"]))
    rig.overrides = {"pose": None}
    assert (rig.run(0.02, asked), rig.code) == (STILL, "no_pose")


def test_simulated_input_moves_a_real_arm_only_with_the_flag():
    for allowed in (False, True):
        rig = Rig({"allow_simulated_input": allowed}).enabled()
        rig.gate.on_arbiter(ArbiterReport(live=True, simulated=True), rig.now)
        assert rig.run(1.0, UP).has_twist == allowed
        rig.run(0.2, REST)
        assert ("--allow-simulated-input" in rig.gate.enable(rig.now)) != allowed


@pytest.mark.parametrize("cause", ["arm_fault", "inhibited", "input_fault", "stopped"])
def test_the_arm_stays_disabled_after_the_cause_has_gone(cause):
    rig = Rig().enabled()
    rig.run(0.2, UP)
    if cause == "arm_fault":
        rig.overrides = {"fault": in_fault("too hot")}
    elif cause == "inhibited":
        rig.gate.inhibit = "calibrating"
    elif cause == "input_fault":
        rig.gate.on_arbiter(ArbiterReport(fault="flat"), rig.now)
    else:
        rig.gate.stop()
    assert (rig.run(0.02, UP), rig.code) == (STILL, cause)
    rig.overrides, rig.gate.inhibit = {}, ""
    rig.run(1.0, REST)
    assert (rig.run(0.2, UP), rig.code) == (STILL, "disabled" if cause == "inhibited" else cause)


def test_a_simulated_arm_may_enable_itself_after_a_fault_but_not_after_a_stop():
    rig = Rig({"auto_enable": "always"}, real_arm=False)
    rig.run(0.2, UP)
    rig.run(0.3)
    assert rig.run(0.5, UP) == STILL
    rig.run(0.1, REST)
    assert rig.run(0.1, UP).has_twist
    rig.gate.stop()
    rig.run(0.5, REST)
    assert rig.run(0.1, UP) == STILL


def test_what_hinders_the_arm_is_the_reason_given():
    rig = Rig().enabled()
    rig.overrides = {"hindrance": Reason("not_homed", "send it home"), "cannot_grip": "no hand"}
    rig.run(0.1, UP)
    assert (rig.code, rig.gate.status.moving) == ("not_homed", False)
    assert (rig.run(0.1, {"gripper": 1.0}), rig.code) == (STILL, "no_gripper")


@pytest.mark.parametrize("silent", [True, False])
def test_the_stop_switch_stops_when_pressed_or_silent(silent):
    rig = Rig().enabled()

    def switch(pressed):
        return lambda: rig.gate.stop_switch.on_message(pressed, rig.now)

    assert rig.run(0.3, UP, each=switch(False)).has_twist
    last = rig.run(0.16, UP) if silent else rig.run(0.02, UP, each=switch(True))
    assert (last, rig.code) == (STILL, "stop_switch")
    assert "stop switch" in rig.gate.enable(rig.now)
    assert rig.run(0.5, UP, each=switch(False)) == STILL
    rig.run(0.1, REST, each=switch(False))
    assert rig.gate.enable(rig.now) == ""


def test_a_required_stop_switch_counts_as_pressed_until_it_is_heard():
    rig = Rig({"require_stop_switch": True})
    rig.run(0.2, REST)
    assert "silent" in rig.gate.enable(rig.now)


def test_the_carer_outranks_the_wearer_until_both_are_at_rest():
    rig = Rig().enabled()
    assert rig.run(0.2, UP, REST).linear == UP["linear"]
    assert rig.run(0.02, UP, DOWN).linear[2] < 0
    assert rig.gate.status.control == "carer"
    assert (rig.run(2.0, UP, REST), rig.code) == (STILL, "carer")
    rig.run(0.1, REST, REST)
    assert rig.run(0.2, UP, REST).linear == UP["linear"]


def test_a_joystick_that_dies_while_it_drives_disables_the_arm():
    rig = Rig().enabled()
    rig.run(0.1, REST, REST)
    rig.run(0.2, UP, DOWN)
    assert (rig.run(0.16, UP), rig.code) == (STILL, "watchdog")


def test_a_joystick_that_is_plugged_in_off_centre_moves_nothing():
    rig = Rig().enabled()
    assert (rig.run(0.5, REST, DOWN), rig.code) == (STILL, "carer")


def test_the_carer_can_drive_without_the_sensor_and_the_wearer_does_not_slip_back_in():
    rig = Rig()
    rig.run(0.1, None, REST)
    assert rig.gate.enable(rig.now) == ""
    assert rig.run(0.2, None, DOWN).linear == DOWN["linear"]
    rig.run(2.0, REST, REST)
    assert rig.run(0.2, UP, REST) == STILL


def test_during_a_spasm_the_carer_can_enable_the_arm_for_themselves():
    rig = Rig().enabled()
    rig.run(0.2, UP, REST)
    rig.gate.stop()
    rig.run(0.2, UP, REST)
    assert rig.gate.enable(rig.now) == ""
    assert (rig.run(0.2, UP, REST), rig.code) == (STILL, "carer")
    assert rig.run(0.2, UP, DOWN).linear == DOWN["linear"]
    rig.run(2.0, REST, REST)
    assert rig.run(0.2, UP, REST) == STILL
    rig.run(0.1, REST, REST)
    assert rig.gate.enable(rig.now) == ""
    rig.run(0.1, REST, REST)
    assert rig.run(0.2, UP, REST).linear == UP["linear"]


def test_nothing_moves_while_a_simulated_clock_is_paused():
    rig = Rig().enabled()
    rig.run(0.2, UP)
    rig.gate.clock_problem = "the simulated clock is paused"
    assert (rig.run(0.02, UP), rig.code, rig.gate.status.enabled) == (STILL, "clock", True)
    rig.gate.clock_problem = ""
    assert rig.run(0.2, UP).linear == UP["linear"]


def test_a_safety_input_that_cannot_be_heard_keeps_the_arm_disabled():
    rig = Rig().enabled()
    rig.gate.unheard_input = "arm/stop_switch has the wrong type"
    assert rig.run(0.1, UP) == STILL
    rig.run(0.1, REST)
    assert "wrong type" in rig.gate.enable(rig.now)


def test_a_joystick_has_a_dead_zone_buttons_and_may_lack_axes():
    joystick = Joystick(settings())
    assert joystick.read(1.0, [0.09, -0.1], []).twist.linear == (0, 0, 0)
    command = joystick.read(1.0, [1.0, 0.55, -1.0], [0, 1, *[0] * 8, 1])
    assert command.twist.linear == pytest.approx((0.2, -0.1, 0.0))
    assert command.twist.angular == pytest.approx((0.0, 0.0, -0.8))
    assert (command.gripper, command.stop, command.enable) == (1.0, True, False)
    assert joystick.read(1.0, [], [0] * 6 + [1]).enable
