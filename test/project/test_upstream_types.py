"""The types that we generate for want of a wheel are upstream's own, to the hash."""

import json
import os
import sys
from pathlib import Path

import pytest
from rosbags.typesys import Stores, get_typestore

# What rosidl computes from the files of control_msgs' jazzy branch.
CONTROL_MSGS = {
    "msg/GripperCommand": "57eb8f326c9889ca8bb34ead82cc94cc09bf6bc5c3b6c09546dca3a00b589890",
    "action/GripperCommand": "e17c0e644eccf14bea84a0a93e0977182872c2eb7873ca6694900059b46dbc84",
    "action/ParallelGripperCommand": (
        "adfd3c1ebe8abc38ebcc0e454b6423d291d4010dd5697d14eca5b9be4726ae18"
    ),
}


def installed_hash(name):
    prefixes = [sys.prefix, *os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)]
    path = next(filter(Path.exists, (Path(each, "share", f"{name}.json") for each in prefixes)))
    hashes = json.loads(path.read_text())["type_hashes"]
    return next(each["hash_string"] for each in hashes if each["type_name"] == name)


def test_the_transforms_are_those_of_jazzy():
    name = "tf2_msgs/msg/TFMessage"
    assert installed_hash(name) == get_typestore(Stores.ROS2_JAZZY).hash_rihs01(name)


@pytest.mark.parametrize("name", CONTROL_MSGS)
def test_the_gripper_actions_are_those_of_jazzy(name):
    assert installed_hash(f"control_msgs/{name}") == f"RIHS01_{CONTROL_MSGS[name]}"
