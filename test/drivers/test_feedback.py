import pytest

from emg_drivers.feedback import PULSES, ArmState, Feedback


def test_the_arms_changes_are_signalled_once_each():
    steps = [
        (ArmState("move", False, False, "disabled"), ""),
        (ArmState("move", True, False, "idle"), "enabled"),
        (ArmState("grip", True, False, "idle"), "mode"),
        (ArmState("grip", True, False, "workspace"), "limit"),
        (ArmState("grip", True, False, ""), ""),
        (ArmState("grip", True, False, "keep_out"), ""),
        (ArmState("grip", False, False, "stopped"), "stopped"),
        (ArmState("grip", True, False, "idle"), "enabled"),
        (ArmState("grip", False, True, "watchdog"), "fault"),
        (ArmState("grip", False, True, "watchdog"), ""),
    ]
    feedback = Feedback()
    events = [feedback.on_state(state, 0.1 * at) for at, (state, _) in enumerate(steps)]
    assert events == [event for _, event in steps]
    assert set(events) - {""} <= PULSES.keys()


def test_a_calibration_can_be_followed_with_the_eyes_shut():
    cues = [("", ""), ("rest", "moderate"), ("", ""), ("fist", ""), ("", ""), ("rest", "fidgeting")]
    feedback = Feedback()
    assert [feedback.on_cue(*cue) for cue in cues] == ["", "", "", "go", "let go", "go"]


@pytest.mark.parametrize(
    ("text", "event"),
    [('{"kind": "lock"}', "lock"), ('{"kind": "mode"}', ""), ('{"kind": []}', ""), ("[", "")],
)
def test_the_arbiters_events_are_signalled_and_anything_else_is_ignored(text, event):
    assert Feedback().on_event(text) == event
