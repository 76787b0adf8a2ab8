"""Which gestures a wearer can make, what is ignored, and what the wearer is told on the way."""

import numpy as np
import pytest

from emg_core.evaluation import evaluate
from emg_core.profile import load_profile
from emg_core.recordings import open_recording
from emg_core.soundness import UnsoundError
from emg_drivers.synthetic.muscles import SyntheticMuscles
from support.calibrating import protocol_file, takes_in

FOUR = ["hand_close", "hand_open", "wrist_flexion", "wrist_extension"]


def able_to(*gestures):
    return lambda label: label if label in ("", *gestures) else "rest"


@pytest.mark.parametrize("able", [FOUR[1:2], FOUR[::2], FOUR[1:]])
def test_a_gesture_that_never_shows_is_asked_for_once_more_and_then_left_out(sit, able):
    sitting = sit(gestures=FOUR)
    sitting.acts_out = able_to(*able)
    outcome, unable = sitting.finish(), [each for each in FOUR if each not in able]
    assert list(load_profile(outcome.profile).labels) == ["rest", *able]
    assert [take for take in sitting.takes_cued if take[0] == unable[0]] == [(unable[0], 0)] * 2
    assert any("No effort showed" in note for note in sitting.notes)
    assert list(sitting.session.report.left_out) == unable
    (advice,) = outcome.warnings
    assert advice.startswith(f"Left out: {', '.join(unable)} showed no effort.")


def test_of_two_gestures_that_are_alike_the_second_is_left_out_and_redo_brings_it_back(sit):
    sitting = sit()
    sitting.acts_out = lambda label: "hand_close" if label == "hand_open" else label
    sitting.until("prepare", "rest", 2)
    assert sitting.session.live().left_out == {"hand_open": "could not be told from hand_close"}
    sitting.acts_out = lambda label: label
    assert sitting.session.redo()
    assert takes_in(sitting.record()).count(("hand_open", 1)) == 1


def test_with_no_gesture_at_all_it_ends_after_one_round_and_saves_no_profile(sit, tmp_path):
    sitting = sit()
    sitting.acts_out = able_to()
    with pytest.raises(UnsoundError, match=r"no gesture showed.*No profile was saved"):
        sitting.finish()
    assert {repetition for _, repetition in sitting.takes_cued} == {0}
    assert not list(tmp_path.rglob("*.profile"))


def test_movements_are_recorded_as_rest_unless_they_are_like_a_gesture(sit, tmp_path):
    sitting = sit(protocol=protocol_file(tmp_path, ignore=["pronation", "supination"]))
    sitting.acts_out = lambda label: "hand_open" if label == "supination" else label
    outcome = sitting.finish()
    recording = open_recording(outcome.recording)
    assert [each[2:] for each in recording.segments if each.level != "moderate"] == [
        ("rest", 0, "pronation"),
        ("rest", 1, "pronation"),
    ]
    strokes = evaluate(load_profile(outcome.profile), [recording]).strokes
    assert (strokes.works, len(strokes.others)) == (1, 2)
    assert "supination is like hand_open" in outcome.warnings[-1]
    again = sit(protocol=sitting.session.request.protocol, resume=outcome.recording)
    again.record()
    assert {cue.level for cue in again.cues} == {"", "supination"}


def test_every_cue_can_be_followed_by_ear(sit, tmp_path):
    changes = {"gestures": ["hand_close"], "ignore": ["pronation"], "prepare": 1.5}
    sitting = sit(protocol=protocol_file(tmp_path, postures=["", "reach forward"], **changes))
    heard = {}
    while sitting.step().stage != "training":
        live = sitting.session.live()
        heard[live.prompt] = (live.signal, live.say)
    one_round = [
        ("", "Stay relaxed."),
        ("release", "Next, hand close."),
        ("go", "Now."),
        ("release", "Next, pronation."),
        ("go", "Now."),
    ]
    assert [each for each in heard.values() if each[1]] == [
        ("", "Relax."),
        ("ready", "Next, rest."),
        *one_round,
        ("release", "Reach forward. Next, rest."),
        *one_round,
        ("release", "Relax."),
    ]
    sitting.session.end("That is enough.")


@pytest.mark.parametrize(("made", "matches"), [("hand_close", True), ("hand_open", False)])
def test_the_live_pattern_covers_the_trained_one_only_for_the_same_gesture(sit, made, matches):
    sitting = sit()
    sitting.until("hold", "hand_close", 1)
    assert (sitting.session.live().finding, sitting.session.live().trained) == (True, None)
    sitting.until("prepare", "hand_close", 2)
    sitting.acts_out = lambda label: label and made
    sitting.run_for(2.5)
    live = sitting.session.live()
    assert (np.abs(np.subtract(live.pattern, live.trained)).max() < 0.2) == matches
    assert not matches or live.band[0] < sitting.status.effort < live.band[1]


class Electrodes(SyntheticMuscles):
    """Two envelope electrodes, of which one lies still on its floor at rest."""

    def __init__(self, floor):
        super().__init__("free:2", 200.0)
        self._floor, self._level = floor, np.zeros(2)

    def emit(self, gesture, effort, count):
        wanted = {"hand_close": (1.0, 0.2), "hand_open": (0.1, 0.8)}.get(gesture, (-0.1, 0.01))
        levels = wanted + 0.9 ** np.arange(1, count + 1)[:, None] * (self._level - wanted)
        self._level = levels[-1]
        ripple = 1 + 0.05 * self._random.standard_normal(levels.shape)
        return (self._floor + np.maximum(levels * ripple, 0)).astype(np.float32)


@pytest.mark.parametrize(("floor", "kind"), [(0.0, ""), (0.3, ""), (3.0, "envelope")])
def test_envelope_electrodes_pass_the_check_and_show_their_effort(sit, floor, kind):
    sitting = sit(Electrodes(floor), kind=kind)
    sitting.until("hold", "hand_open", 2)
    assert sitting.status.effort < 0.1
    sitting.run_for(1)
    assert sitting.status.effort > 0.5
    outcome = sitting.finish()
    assert sitting.takes_cued == takes_in(outcome.recording)
    assert sitting.session.report.strokes["works"] == 1
    assert not outcome.warnings


def test_the_kind_of_signal_can_be_overruled(sit):
    sitting = sit(Electrodes(0.0), kind="raw")
    sitting.until("check")
    sitting.run_for(4)
    assert sitting.status.note.startswith("Channel 1 is flat")
    assert sitting.status.note.endswith("--kind envelope.")
