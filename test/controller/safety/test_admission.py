"""What a hands-free wearer may do, and what only a helper may."""

import pytest

from benchmarks.campaign.rig import Rig
from jaco_controller.arm import CONNECTING, STILL, in_fault, lost
from jaco_controller.safety.inputs import ArbiterReport

REST, UP = {}, {"linear": (0.0, 0.0, 0.05)}


def hands_free(values=None):
    rig = Rig(values)
    rig.gate.on_wearer(hands_free=True)
    return rig


def enables_itself(rig, each=lambda: None):
    rig.run(0.4, REST, each=each)
    rig.gate.act("enable", rig.now)
    rig.run(0.1, REST, each=each)
    return rig.run(0.1, UP, each=each).has_twist


def test_a_wearer_enables_the_arm_only_if_a_helper_has_allowed_it():
    rig = Rig()
    assert not enables_itself(rig)
    assert "has not allowed" in rig.gate.state.notice
    assert enables_itself(hands_free())


@pytest.mark.parametrize(("tense_for", "enabled"), [(1.0, True), (2.5, False)])
def test_the_wish_waits_a_moment_for_neutral(tense_for, enabled):
    rig = hands_free()
    rig.run(0.2, UP)
    assert rig.gate.act("enable", rig.now) == ""
    assert rig.run(tense_for, UP) == STILL
    rig.run(0.1, REST)
    assert rig.gate.status.enabled == enabled
    assert ("not at neutral" in rig.gate.state.notice) != enabled


def with_feedback(fault):
    def strike(rig):
        rig.overrides = {"fault": fault}
        rig.run(0.1, REST)
        rig.overrides = {}

    return strike


def calibrating(rig):
    rig.gate.inhibit = "calibrating"
    rig.run(0.1, REST)
    rig.gate.inhibit = ""


def wearer_stops(rig):
    rig.gate.act("stop", rig.now)


def helper_stops(rig):
    rig.gate.stop()


def silence(rig):
    rig.run(2.0)


@pytest.mark.parametrize(
    ("causes", "needs_helper"),
    [
        ([wearer_stops], False),
        ([calibrating], False),
        ([silence], False),
        ([helper_stops], True),
        ([with_feedback(in_fault("too hot"))], True),
        ([with_feedback(lost("unplugged").fault)], True),
        ([helper_stops, wearer_stops, calibrating], True),
        ([wearer_stops, helper_stops], True),
        ([silence, with_feedback(in_fault("too hot"))], True),
    ],
)
def test_only_a_helper_undoes_a_helpers_stop_or_a_fault_of_the_arm(causes, needs_helper):
    rig = hands_free().enabled()
    for cause in causes:
        cause(rig)
    rig.run(0.3, REST)
    assert not rig.gate.status.enabled
    assert rig.gate.state.needs_helper == ("a helper" in rig.gate.status.reason) == needs_helper
    assert enables_itself(rig) != needs_helper
    rig.enabled().gate.act("stop", rig.now)
    assert enables_itself(rig)


@pytest.mark.parametrize("pressed", [False, True])
def test_an_arm_and_a_switch_that_come_up_late_need_no_helper_unless_it_was_pressed(pressed):
    rig = hands_free({"require_stop_switch": True})
    with_feedback(CONNECTING.fault)(rig)
    rig.gate.stop_switch.on_message(pressed, rig.now)
    released = lambda: rig.gate.stop_switch.on_message(False, rig.now)  # noqa: E731
    assert enables_itself(rig, released) != pressed


def test_a_helpers_stop_ends_a_wish_that_is_waiting():
    rig = hands_free()
    rig.run(0.2, UP)
    rig.gate.act("enable", rig.now)
    rig.gate.stop()
    rig.run(0.5, REST)
    assert not rig.gate.status.enabled


def test_a_wearer_whom_the_carer_has_left_out_cannot_let_themselves_in():
    rig = hands_free()
    rig.run(0.2, UP, REST)
    assert rig.gate.enable(rig.now) == ""
    rig.run(0.2, REST, REST)
    assert "only a helper" in rig.gate.act("enable", rig.now)


def gap(rig, seconds):
    rig.gate.on_arbiter(ArbiterReport(fault="the EMG has stopped"), rig.now)
    rig.run(seconds)
    state = rig.gate.state
    rig.gate.on_arbiter(ArbiterReport(live=True, neutral=True), rig.now)
    return state


@pytest.mark.parametrize(
    ("allowed", "before", "seconds", "pauses"),
    [
        (True, REST, 0.2, True),
        (True, REST, 0.98, True),
        (True, REST, 1.4, False),
        (True, UP, 0.2, False),
        (False, REST, 0.2, False),
    ],
)
def test_a_short_gap_at_rest_only_pauses_a_hands_free_wearer(allowed, before, seconds, pauses):
    rig = Rig().enabled()
    rig.gate.on_wearer(hands_free=allowed)
    rig.run(0.4, before)
    rig.run(0.02, REST)
    assert gap(rig, seconds).paused == pauses
    assert rig.run(0.4, UP) == STILL
    rig.run(0.1, REST)
    assert rig.run(0.1, UP).has_twist == pauses


def test_a_gap_on_the_way_home_is_not_at_rest():
    rig = hands_free().enabled()
    rig.run(3.0, UP)
    rig.run(0.4, REST)
    assert rig.gate.home(rig.now) == ""
    rig.run(0.2, REST)
    gap(rig, 0.2)
    assert not rig.gate.status.enabled


def test_an_unknown_act_is_refused_aloud():
    assert "Did you mean 'enable'" in Rig().gate.act("enabel", 0.0)
