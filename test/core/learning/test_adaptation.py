import numpy as np
import pytest

from emg_core.adaptation import adapt, adapt_in_detail
from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.signal.rotation import estimate_rotation
from support.signals import changed, profile, recording


def worn(layout="ring:8", rows=0, *, flipped=False, gain=1.0, seed=3, only=None, dead=None):
    """One repetition, with the sensor turned by so many rows."""
    source = recording(layout, repetitions=1, seconds=2.5, seed=seed)

    def turn(samples):
        grid = samples.reshape(len(samples), 8, -1)
        grid = np.roll(grid, rows, axis=1)
        samples = gain * (grid[:, ::-1, ::-1] if flipped else grid).reshape(samples.shape)
        return samples * (np.arange(samples.shape[1]) != dead)

    return [changed(source, turn, lambda segment: not only or segment.label in only)]


def honoured(trained, recordings):
    return evaluate(trained, recordings).motion["honoured"]


@pytest.mark.parametrize(
    ("method", "layout"),
    [("", "ring:8"), ("hudgins", "ring:8"), ("rivela-network", "ring:8"), ("sp2", "cylinder:8x3")],
)
@pytest.mark.parametrize(("rows", "flipped"), [(3, False), (-2, True)])
def test_one_repetition_restores_a_turned_sensor(method, layout, rows, flipped):
    old, later = profile(method, layout), worn(layout, rows, flipped=flipped, seed=4)
    new, rotation, missing = adapt_in_detail(old, worn(layout, rows, flipped=flipped))
    assert (round(rotation.rows), rotation.flipped, missing) == (rows, flipped, ())
    assert honoured(old, later) < 0.4
    assert honoured(new, later) > 0.85


@pytest.mark.parametrize("layout", ["ring:8", "cylinder:8x3"])
def test_a_single_gesture_corrects_the_rotation_for_all(layout):
    new, _, missing = adapt_in_detail(profile("", layout), worn(layout, 2, only=["wrist_flexion"]))
    assert missing == ("rest", "hand_close", "wrist_extension")
    assert new.pipeline.shift == 2
    assert honoured(new, worn(layout, 2, seed=4)) > 0.9


def test_each_adaptation_counts_from_the_first_training():
    flipped = adapt(profile(), worn(rows=3, flipped=True))
    nudged = adapt(flipped, worn(rows=1, flipped=True, only=["hand_close"]))
    assert (nudged.pipeline.shift, nudged.pipeline.flipped) == (1, True)
    back = adapt(nudged, worn())
    assert (back.pipeline.shift, back.pipeline.flipped) == (0, False)
    assert honoured(back, worn(seed=4)) > 0.9
    assert back.scores.split == "by repetition, before adapting"


@pytest.mark.parametrize("rows", [-2.3, 0.4, 3.7])
def test_a_rotation_is_found_to_a_fraction_of_a_row(rows):
    def bumps(turn):
        angles = 2 * np.pi * (np.arange(8) - turn) / 8
        return np.exp([np.cos(angles), np.cos(angles - 2)])[..., None]

    assert estimate_rotation(bumps(0), bumps(rows)).rows == pytest.approx(rows, abs=0.05)


def test_the_same_effort_keeps_its_speed_on_a_sensor_that_reads_stronger():
    before = evaluate(profile(), worn(seed=4)).speeds
    after = evaluate(adapt(profile(), worn(gain=1.6)), worn(gain=1.6, seed=4)).speeds
    assert after == pytest.approx(before, abs=0.1)


def test_an_electrode_that_has_died_since_is_filled_in():
    new = adapt(profile(), worn(dead=2))
    assert "channel 3 is flat and is not used" in new.warnings()[0]
    assert honoured(new, worn(dead=2, seed=4)) > 0.9


@pytest.mark.parametrize(
    ("layout", "recordings", "problem"),
    [
        ("ring:8", lambda: worn(only=["rest"]), "holds none of the profile's gestures"),
        ("ring:8", lambda: [recording(rate=1000.0)], "its rate is 1000 Hz"),
        ("ring:8", lambda: worn(gain=0), "channel 1 is flat"),
        ("ring:8", lambda: worn(gain=0.05, only=["hand_close"]), "no gesture was made"),
        ("grid:8x3", lambda: worn("grid:8x3", only=["hand_close"]), "lacks rest, wrist_flexion"),
    ],
)
def test_what_cannot_be_adapted_to_is_refused(layout, recordings, problem):
    with pytest.raises(UserError, match=problem):
        adapt(profile("", layout), recordings())
