import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_arbitration.actions import Action, parse_action
from emg_arbitration.mapping_file import load_mapping
from emg_core.errors import UserError
from emg_core.files.resources import shipped_names


@pytest.mark.parametrize("name", shipped_names("mapping"))
def test_shipped_mappings_load(name):
    assert load_mapping(name).gestures


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gesture: {a: +x}", "Did you mean 'gestures'"),
        ("gestures: {a: opne}", "gestures, line 1: a: unknown action 'opne'. Did you mean 'open'"),
        ("gestures: {a: x}", "unknown action 'x'"),
        ("gestures: {a: 'hand:+x'}", "unknown action"),
        ("gestures: {rest: +x}", "cannot be mapped"),
        ("gestures: [a, b]", "expected lines"),
        ("gestures:", "nothing is mapped"),
        ("modes: {one: {a: 'mode:tow'}, two: {a: next_mode}}", "Did you mean 'two'"),
        ("modes: {one: {a: next_mode}, two: {a: +x}}", "from mode two to mode one"),
        ("forearm: {yaw: open}", "only be mapped to a motion"),
        ("forearm: {yaw: +x, pitch: -x}", "same axis"),
        ("forearm: {yaw: +x, pitch: 'tool:+y'}", "same frame"),
        ("forearm: {yew: +x}", "Did you mean 'yaw'"),
        ("gestures: {a: +x}\nmirrored: [b]", "unknown gesture 'b'"),
        ("gestures: {a: +x}\nlock: [a, a]", "each unlike"),
        ("gestures: {a: +x}\nlock: a", "expected a list"),
    ],
)
def test_a_mistake_is_refused_with_its_place(tmp_path, text, message):
    path = tmp_path / "mine.yaml"
    path.write_text(text)
    with pytest.raises(UserError, match=message) as refusal:
        load_mapping(path)
    assert str(path) in str(refusal.value)


def test_a_mistyped_name_suggests_the_shipped_one():
    with pytest.raises(UserError, match="Did you mean 'myo_imu'"):
        load_mapping("myo-imu")


def test_a_gesture_that_the_profile_lacks_is_named(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("gestures: {hand_clsoe: close}")
    mapping = load_mapping(path)
    assert "Did you mean 'hand_close'" in mapping.mismatch(["rest", "hand_close"])
    assert mapping.mismatch(["rest", "hand_clsoe", "spare"]) == ""


@pytest.mark.parametrize("text", ["tool:-rz", "Tool: - RZ", "tool:–rz"])
def test_an_action_may_be_typed_loosely(text):
    assert parse_action(text, [], "") == Action("move", 5, -1, "tool")


@given(st.text("+-: rxyztolmde", max_size=9))
def test_any_text_is_an_action_or_a_refusal(text):
    try:
        action = parse_action(text, ["x"], "here")
    except UserError as error:
        action = error
    assert str(action).startswith("here: ") or parse_action(action.text, ["x"], "") == action
