"""Which computers can join the graph. Only our own option, or named peers, let others in."""

import os
from collections.abc import Mapping

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
NETWORK = "EMG_TELEOP_NETWORK"
"""What `--network` sets to "true", and the way to say it to a node that is started alone."""
PEERS = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
DDS_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE"
NEWER_DDS_PROFILES = "FASTDDS_DEFAULT_PROFILES_FILE"
OUR_PROFILES = os.path.dirname(os.path.dirname(__file__))


def reach_environment(given: Mapping[str, str], *, real_arm: bool = False) -> dict[str, str]:
    """What to change in an environment.

    Sourcing a ROS install sets the range to SUBNET, so the range cannot tell the user's wish.
    """
    found = given.get(RANGE)
    if _network_is_asked_for(given):
        changes = {RANGE: found if found == "SYSTEM_DEFAULT" else "SUBNET"}
    else:
        changes = {RANGE: found if found == "OFF" else "LOCALHOST"}
    closed = not is_open(given)
    ours = os.path.join(OUR_PROFILES, f"fastdds{'_local' * closed}.xml")
    # The range alone lets in a computer that names this one, and so may another's profile.
    if not users_profile(given) or (closed and real_arm):
        changes[DDS_PROFILES] = ours
        if given.get(NEWER_DDS_PROFILES):
            changes[NEWER_DDS_PROFILES] = ours
    return {name: value for name, value in changes.items() if given.get(name) != value}


def is_open(given: Mapping[str, str]) -> bool:
    return _network_is_asked_for(given) or any(map(given.get, PEERS))


def users_profile(given: Mapping[str, str]) -> str:
    """Ours does not count: a parent chose it for its own discovery settings."""
    named = filter(None, map(given.get, (NEWER_DDS_PROFILES, DDS_PROFILES)))
    return next((path for path in named if os.path.dirname(path) != OUR_PROFILES), "")


def describe_reach(given: Mapping[str, str], *, real_arm: bool = False) -> str:
    """Who can reach nodes that are started from this environment."""
    what = "the arm" if real_arm else "these nodes"
    if _network_is_asked_for(given):
        return f"Every computer on the network can reach {what}, as --network asks."
    if peers := [given[name] for name in PEERS if given.get(name)]:
        return (
            f"{', '.join(peers)} can reach {what}, and so can any computer that names this one "
            "as its peer."
        )
    remedy = "To let others in, name them in ROS_STATIC_PEERS or give --network."
    if profile := users_profile(given):
        if not real_arm:
            return f"Discovery stays on this computer, unless {profile} says otherwise. {remedy}"
        remedy = f"So the DDS profile {profile} is not used. {remedy}"
    return f"Only programs on this computer can reach {what}. {remedy}"


def _network_is_asked_for(given: Mapping[str, str]) -> bool:
    return given.get(NETWORK, "").lower() in ("true", "1")
