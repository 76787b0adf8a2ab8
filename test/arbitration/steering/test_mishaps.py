"""A forearm that creeps, falls, stays out, or rides on a chair that moves."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from emg_arbitration.inputs import ImuInput
from support.wearer import STEP, Wearer, band_orientation, travel


def steady(share):
    return share


def smooth(share):
    return share**3 * (10 - 15 * share + 6 * share**2)


def dropping(share):
    return share**2


def sweep(wearer, angle, degrees, seconds, shape=smooth, tremor=0.0, start=0.0, **how):
    noise, count = random.Random(0), round(seconds / STEP)
    angles = (start + degrees * shape((step + 1) / count) for step in range(count))
    return [wearer.step(**{angle: each + noise.gauss(0, tremor)}, **how) for each in angles]


@pytest.mark.parametrize(
    ("angle", "degrees", "shape"),
    [("up", 30, steady), ("up", -30, smooth), ("clockwise", 30, steady), ("left", -30, steady)],
)
def test_a_seat_that_tilts_30_degrees_in_ten_seconds_moves_nothing(angle, degrees, shape):
    wearer = Wearer()
    intents = sweep(wearer, angle, degrees, 10, shape, tremor=0.15)
    intents += wearer.do(seconds=3, **{angle: degrees})
    assert travel(intents) == 0
    assert "crept" in intents[-1].reason
    assert wearer.sounds() == ["the forearm or the seat has crept from neutral"]


def test_after_a_tilt_the_wearer_takes_a_new_neutral_by_locking_and_unlocking():
    wearer = Wearer()
    sweep(wearer, "up", 30, 10, steady)
    assert travel(wearer.do(up=38)) == 0
    wearer.pattern(up=30)
    wearer.pattern(up=30)
    assert wearer.settle(up=30).neutral
    assert wearer.settle(up=65).twist[1] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("angle", "degrees", "seconds"),
    [("left", 25, 3), ("up", 16, 1), ("up", -35, 0.3), ("up", -36, 1), ("clockwise", 35, 3)],
)
def test_pointing_works_whether_it_is_slow_or_quick(angle, degrees, seconds):
    wearer = Wearer()
    assert any(sweep(wearer, angle, degrees, seconds, tremor=0.15)[-1].twist)


def test_a_forearm_that_rests_near_the_edge_of_the_dead_zone_can_still_point():
    wearer = Wearer()
    wearer.do(seconds=5, up=9)
    assert any(sweep(wearer, "up", 15, 1, steady, start=9)[-1].twist)


@pytest.mark.parametrize(("degrees", "seconds"), [(-40, 0.3), (-50, 0.4), (-60, 0.6), (-90, 0.5)])
def test_a_falling_forearm_asks_for_under_5_cm_and_nothing_on_its_way_back(degrees, seconds):
    wearer = Wearer()
    intents = sweep(wearer, "up", degrees, seconds, dropping) + wearer.do(seconds=3, up=degrees)
    intents += sweep(wearer, "up", -degrees, 1, start=degrees)
    assert travel(intents) < 0.05
    assert any(wearer.settle(up=-30).twist)


def test_a_short_fall_is_known_by_its_weightlessness():
    wearer = Wearer()
    wearer.do(seconds=2)
    intents = sweep(wearer, "up", -28, 0.25, dropping, felt=2.0) + wearer.do(seconds=3, up=-28)
    assert travel(intents) == 0
    assert "dropped" in intents[-1].reason


@pytest.mark.parametrize("pose", [{"left": 28}, {"left": 35, "up": 20}, {"clockwise": -45}])
def test_one_stroke_goes_35_cm_and_the_next_goes_on(pose):
    wearer = Wearer()
    for _ in range(2):
        intents = wearer.do(seconds=4, **pose)
        assert travel(intents) == pytest.approx(0.35, abs=0.005)
        assert "bring the forearm back" in intents[-1].reason
        assert wearer.sounds() == ["end of the stroke"]
        wearer.do(seconds=0.1)


class Rider:
    """Sits in a chair that has a sensor of its own, with another idea of north."""

    def __init__(self, north=0.0, **worn):
        band = "toward_elbow" if worn.get("flipped") else "toward_wrist"
        self._wearer = Wearer(settings={"forearm.reference": "imu", "forearm.band": band}, **worn)
        self._north, self._worn = north, worn

    def step(self, chair=(0, 0, 0), *, chair_sends=True, behind=0.0, **pose):
        wearer, seat = self._wearer, Rotation.from_euler("ZYX", chair, degrees=True)
        forearm = seat * Rotation.from_quat(band_orientation(**pose, **self._worn))
        now = wearer.now + STEP
        if chair_sends:
            told = Rotation.from_euler("Z", self._north - behind, degrees=True) * seat
            wearer.arbiter.on_chair(now, tuple(told.as_quat()), now)
        wearer.arbiter.on_imu(ImuInput(now, tuple(forearm.as_quat()), (now % 1, 0, 9.8)), now)
        return wearer.step(imu=False)


@settings(max_examples=15, derandomize=True)
@given(st.floats(-180, 180), st.floats(-180, 180), st.floats(-30, 30), st.booleans())
def test_with_a_reference_a_moving_chair_moves_nothing(north, turn, tilt, flipped):
    rider = Rider(north, turned=50, flipped=flipped)
    poses = [(turn * step / 20, tilt * step / 20, tilt * step / 60) for step in range(21)]
    assert travel([rider.step(pose) for pose in poses]) == 0
    assert travel([rider.step(poses[-1]) for _ in range(20)]) == 0
    assert rider.step(poses[-1], left=22.5).twist[:3] == pytest.approx((0.1, 0, 0), abs=1e-6)


def test_odometry_that_is_slow_and_late_does_for_a_chair_that_spins():
    def heading(step):
        return 180 * smooth(min(1, max(0, step * STEP / 3)))

    rider = Rider()
    intents = [
        rider.step(
            (heading(at), 0, 0), chair_sends=at % 5 == 0, behind=heading(at) - heading(at - 5)
        )
        for at in range(200)
    ]
    assert travel(intents) == 0
    assert any(rider.step((180, 0, 0), left=20).twist)


def test_a_reference_that_is_missing_or_falls_silent_is_named():
    rider = Rider()
    assert rider.step(chair_sends=False, left=30).reason == "waiting for the chair"
    rider.step()
    assert any(rider.step(left=30).twist)
    last = [rider.step(chair_sends=False, left=30) for _ in range(math.ceil(0.32 / STEP))][-1]
    assert last.fault == "the chair has stopped sending"
