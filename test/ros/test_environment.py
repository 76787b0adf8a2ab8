import pytest

from emg_ros.process import DDS_PROFILES, default_environment
from emg_ros.process.reach import NETWORK, NEWER_DDS_PROFILES, RANGE, describe_reach


def started_with(given, **options):
    return given | default_environment(given, **options)


@pytest.mark.parametrize("inherited", [None, "", "SUBNET", "SYSTEM_DEFAULT", "subnet", "LOCALHOST"])
def test_everything_stays_on_this_computer_whatever_range_was_inherited(inherited):
    given = {} if inherited is None else {RANGE: inherited}
    assert started_with(given)[RANGE] == "LOCALHOST"
    assert started_with(given)[DDS_PROFILES].endswith("fastdds_local.xml")
    assert describe_reach(given, real_arm=True).startswith("Only programs on this computer")


@pytest.mark.parametrize(
    ("wider", "reach", "said"),
    [
        ({NETWORK: "true"}, "SUBNET", "Every computer"),
        ({"ROS_STATIC_PEERS": "192.0.2.1", RANGE: "SUBNET"}, "LOCALHOST", "192.0.2.1 can reach"),
    ],
)
def test_a_child_with_a_wider_reach_is_not_bound_by_its_parents_choice(wider, reach, said):
    child = started_with(started_with({}) | wider, real_arm=True)
    assert child[RANGE] == reach
    assert child[DDS_PROFILES].endswith("fastdds.xml")
    assert describe_reach(child, real_arm=True).startswith(said)


@pytest.mark.parametrize("name", [DDS_PROFILES, NEWER_DDS_PROFILES])
def test_the_users_own_dds_profile_wins_unless_it_could_open_a_real_arm(name):
    given = {name: "/etc/lab.xml"}
    assert DDS_PROFILES not in default_environment(given)
    assert DDS_PROFILES not in default_environment(given | {NETWORK: "true"}, real_arm=True)
    assert started_with(given, real_arm=True)[name].endswith("fastdds_local.xml")
    assert "/etc/lab.xml is not used" in describe_reach(given, real_arm=True)
