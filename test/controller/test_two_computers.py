"""The sensor and the arm in two network namespaces, joined by a virtual cable."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.two_computers import SENSOR_SIDE

ROOT = Path(__file__).parents[2]
UNSHARE = ["unshare", "--map-root-user", "--net"]


@pytest.fixture
def arm_computer(domain, tmp_path):
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("needs unshare (util-linux) and ip (iproute2)")
    trial = [*UNSHARE, "ip", "link", "add", "one", "type", "veth", "peer", "name", "two"]
    if (refused := subprocess.run(trial, capture_output=True, text=True)).returncode:
        pytest.skip(f"network namespaces cannot be made here: {refused.stderr.strip()}")

    def run(**variables):
        folders = [str(ROOT), str(ROOT / "test"), *filter(None, [os.environ.get("PYTHONPATH")])]
        result = subprocess.run(
            [*UNSHARE, sys.executable, "-P", "-m", "support.two_computers", tmp_path],
            env=os.environ | variables | {"PYTHONPATH": os.pathsep.join(folders)},
            capture_output=True,
            text=True,
        )
        print(result.stdout, result.stderr)
        assert result.returncode == 0
        return [json.loads(line) for line in result.stdout.splitlines() if line.startswith("{")]

    return run


def test_cutting_the_link_stops_the_arm_for_good(arm_computer):
    outcomes = arm_computer(ROS_STATIC_PEERS=SENSOR_SIDE)
    assert not any(outcome["resumed"] or outcome["seconds"] > 2.0 for outcome in outcomes)
    assert outcomes[-1]["seconds"] <= 0.2
    assert "stopped" in outcomes[-1]["reason"]


def test_another_computer_is_not_heard_even_if_it_names_this_one_and_ros_is_sourced(arm_computer):
    assert arm_computer(ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET") == [{"heard": False}]


def test_with_our_own_option_the_computers_find_each_other_unnamed(arm_computer):
    assert arm_computer(EMG_TELEOP_NETWORK="true") == [{"heard": True}]
