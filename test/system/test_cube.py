import pytest

from benchmarks.simulation.cube import ALL_THE_EMG, hold_cube
from benchmarks.simulation.people import myo_people
from emg_arbitration.settings import ArbiterSettings, HoldSettings
from emg_core.training import train


@pytest.fixture(scope="module")
def people(data):
    folder = data("myo-armband").parent
    return [(train(person.training), person.efforts[2]) for person in myo_people(folder)]


def test_two_minutes_of_other_gestures_never_open_the_hand(people):
    assert len(people) == 10
    held = [hold_cube(profile, effort) for profile, effort in people]
    assert [each.opening for each in held] == [0.0] * 10
    assert [each.lock_changes for each in held] == [0] * 10


def test_the_same_check_notices_a_hand_that_opens(people):
    assert hold_cube(*people[0], leave_out="rest").opening > 5


def test_a_longer_hold_keeps_the_hand_of_the_most_mistaken_wearer_shut(data):
    everyone = myo_people(data("myo-armband").parent)
    person = next(each for each in everyone if each.name == "Female1")
    settings = ArbiterSettings(hold=HoldSettings(open=2.0))
    held = hold_cube(
        train(person.training), person.efforts[2], seconds=ALL_THE_EMG, settings=settings
    )
    assert held.opening == 0
