import pytest

from emg_ros.process import DDS_PROFILES, default_environment

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


@pytest.mark.parametrize("given", [{}, {RANGE: ""}])
def test_by_default_everything_stays_on_this_computer(given):
    added = default_environment(given)
    assert added[RANGE] == "LOCALHOST"
    assert added[DDS_PROFILES].endswith("fastdds_local.xml")


@pytest.mark.parametrize("wider", [{RANGE: "SUBNET"}, {"ROS_STATIC_PEERS": "192.0.2.1"}])
def test_a_child_with_a_wider_reach_is_not_bound_by_its_parents_choice(wider):
    added = default_environment(default_environment({}) | wider)
    assert RANGE not in added
    assert added[DDS_PROFILES].endswith("fastdds.xml")


@pytest.mark.parametrize("name", [DDS_PROFILES, "FASTDDS_DEFAULT_PROFILES_FILE"])
def test_the_users_own_dds_profile_wins(name):
    assert DDS_PROFILES not in default_environment({name: "/etc/lab.xml"})
