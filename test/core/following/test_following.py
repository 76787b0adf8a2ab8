import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from emg_core.deciding.rejection import REFIT
from emg_core.decoder import Decoder
from emg_core.errors import UserError
from emg_core.following import Sittings, load_sittings, save_sittings
from emg_core.following.follower import Follower
from emg_core.following.holds import Hold
from emg_core.following.positions import Position, Positions
from emg_core.training import train
from support.signals import FEW, perform, profile, recording, strokes, turns

GESTURES = (*FEW, "radial_deviation", "ulnar_deviation")
OTHERS = ("hand_open", "pronation", "supination")


@cache
def wearer():
    return train([recording(labels=GESTURES)])


def worn(*movements, rows=0, flipped=False, seed=7):
    samples = perform(wearer(), *strokes(*movements, seconds=1.6, pause=0.7), seed=seed)
    return np.roll(samples[:, ::-1] if flipped else samples, rows, axis=1)


def acted(samples, sittings=None, **options):
    return turns(Decoder(wearer(), sittings=sittings, **options).push(samples, 0))


@cache
def learned(rows=3, flipped=False):
    sittings = Sittings()
    acted(worn(*GESTURES * 2, rows=rows, flipped=flipped), sittings)
    return sittings.known[-1], sittings.owner


def remembering(**position):
    sitting, owner = learned(**position)
    return Sittings([sitting], owner)


@pytest.mark.parametrize(("rows", "flipped"), [(3, False), (-1, True)])
def test_a_band_that_was_put_on_again_is_followed_after_two_rounds(rows, flipped):
    sittings = remembering(rows=rows, flipped=flipped)
    assert sittings.known[-1].position == (rows, flipped)
    later = worn(*GESTURES, rows=rows, flipped=flipped, seed=8)
    assert acted(later, sittings) == list(GESTURES)
    assert acted(later, sittings, follow=False) != list(GESTURES)


def test_the_calibration_is_taken_up_again_after_two_strokes_and_so_is_an_earlier_sitting():
    sittings = remembering()
    assert acted(worn(*GESTURES[:4]), sittings)[-2:] == list(GESTURES[2:4])
    assert acted(worn(*GESTURES[:4], rows=3), sittings)[-2:] == list(GESTURES[2:4])


def test_slow_drift_is_followed():
    rounds = 6
    samples = worn(*GESTURES * rounds)
    samples = samples * np.linspace(1, [1.7, 1, 0.6, 1, 1.7, 0.6, 1, 1], len(samples))
    assert acted(samples)[-5:] == list(GESTURES)
    assert len(acted(samples, follow=False)) < len(acted(samples))


def test_untrained_movements_teach_nothing_and_are_answered_with_refit():
    sittings = Sittings()
    decoder = Decoder(wearer(), sittings=sittings)
    others = worn(*OTHERS * 4)
    decisions = decoder.push(others, 0)
    assert (turns(decisions), sittings.changes) == ([], 0)
    assert decisions[len(decisions) // 2].rejection != REFIT == decisions[-1].rejection
    assert decoder.refit.startswith("refit")
    assert turns(decoder.push(worn(*GESTURES), len(others))) == list(GESTURES)
    assert decoder.refit == ""


def test_a_gesture_that_is_never_made_does_not_become_an_untrained_movement():
    used = [each for each in GESTURES if each != "wrist_extension"]
    assert acted(worn(*(*used, *OTHERS) * 2)) == used * 2


def test_the_size_of_the_blocks_never_changes_what_is_learned():
    samples, decoder = worn(*GESTURES, *FEW, rows=3), Decoder(wearer())
    pieces = [decoder.push(samples[at : at + 7], at) for at in range(0, len(samples), 7)]
    assert [each for piece in pieces for each in piece] == Decoder(wearer()).push(samples, 0)


@pytest.mark.parametrize("layout", ["ring:8", "cylinder:8x3"])
def test_turning_the_features_is_turning_the_signal(layout):
    trained = profile("", layout)
    pipeline, positions = trained.pipeline, Positions(trained.pipeline)
    window = perform(trained, ("hand_close", 0.5))[None, -pipeline.window :]
    turned = np.roll(window, 2 * trained.layout.columns, axis=2)
    expected = positions.moved(pipeline.extract(window), Position(2))
    assert pipeline.extract(turned) == pytest.approx(expected, abs=1e-3)


def test_sittings_are_kept_for_their_own_profile_alone(tmp_path):
    path = tmp_path / "a.profile.sittings"
    assert load_sittings(path, wearer()).known == []
    save_sittings(remembering(), path)
    assert acted(worn(*FEW, rows=3, seed=8), load_sittings(path, wearer())) == list(FEW)
    assert load_sittings(path, profile()).known == []
    assert turns(Decoder(profile(), sittings=remembering()).push(worn(*FEW), 0)) == list(FEW)


@pytest.mark.parametrize(
    "change", [{"turn": 1e9}, {"turn": None}, {"gains": [9] * 6}, {"means": [float("nan")] * 480}]
)
def test_damaged_sittings_are_refused(tmp_path, change):
    path = tmp_path / "a.profile.sittings"
    save_sittings(remembering(), path)
    content = json.loads(path.read_text())
    content["sittings"][0] |= change
    for text in (json.dumps(content), path.read_text()[:-9], "", "[]"):
        path.write_text(text)
        with pytest.raises(UserError, match="is damaged"):
            load_sittings(path, wearer())


def test_a_match_that_later_strokes_do_not_bear_out_is_undone_and_never_saved(tmp_path):
    sittings, path = Sittings(), tmp_path / "a.profile.sittings"
    acted(worn(*GESTURES, rows=3), sittings)
    assert sittings.known[-1].position == (3, False)
    save_sittings(sittings, path)
    assert load_sittings(path, wearer()).known == []
    sittings.holds.clear()  # as when a chance match was only just good enough
    acted(worn(*OTHERS * 9), sittings)
    assert (sittings.known, sittings.misses, sittings.failed_trials) == ([], 0, 1)


def test_a_match_that_is_borne_out_outlasts_other_movements(tmp_path):
    sittings, path = Sittings(), tmp_path / "a.profile.sittings"
    acted(worn(*GESTURES * 3, *OTHERS * 9, rows=3), sittings)
    save_sittings(sittings, path)
    assert load_sittings(path, wearer()).known[-1].position == (3, False)


def test_a_tense_rest_is_never_kept_as_a_gesture():
    trained, sittings = wearer(), Sittings()
    hardly_stronger = np.r_[1.0, np.full(len(GESTURES), 1.4)]
    model = replace(trained.gate.strokes, efforts=hardly_stronger)
    Follower(trained, model, sittings).learn(Hold(model.holds.means[1], 1.2), answered=False)
    assert (len(sittings.rests), sittings.holds) == (1, [])
