import pytest

from benchmarks.simulation.cube import ALL_THE_EMG, hold_cube
from benchmarks.simulation.people import myo_people
from emg_core.training import train


@pytest.fixture(scope="module")
def people(data):
    """With the second, whose ulnar deviation looks like an open hand. `benchmark tasks` has all."""
    some = list(myo_people(data("myo-armband").parent))[1::4]
    return [(train(person.training), person.efforts[2]) for person in some]


@pytest.mark.timeout(400)
def test_four_minutes_of_other_gestures_never_open_the_hand(people):
    assert len(people) == 3
    held = [hold_cube(profile, effort, seconds=ALL_THE_EMG) for profile, effort in people]
    assert [each.opening for each in held] == [0.0] * 3
    assert [each.lock_changes for each in held] == [0] * 3


def test_the_same_check_notices_a_hand_that_opens(people):
    assert hold_cube(*people[0], leave_out="rest").opening > 5
