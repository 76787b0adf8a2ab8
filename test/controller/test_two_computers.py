import json
import os
import shutil
import subprocess
import sys

import pytest

UNSHARE = ["unshare", "--map-root-user", "--net"]


def test_cutting_the_link_between_sensor_and_arm_stops_the_arm_for_good(domain, tmp_path, request):
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("needs unshare (util-linux) and ip (iproute2)")
    trial = [*UNSHARE, "ip", "link", "add", "one", "type", "veth", "peer", "name", "two"]
    if (refused := subprocess.run(trial, capture_output=True, text=True)).returncode:
        pytest.skip(f"network namespaces cannot be made here: {refused.stderr.strip()}")
    root = request.path.parents[2]
    folders = [str(root), str(root / "test"), *filter(None, [os.environ.get("PYTHONPATH")])]
    result = subprocess.run(
        [*UNSHARE, sys.executable, "-P", "-m", "support.two_computers", tmp_path],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    print(result.stdout)
    outcomes = [json.loads(line) for line in result.stdout.splitlines() if line.startswith("{")]
    assert not any(outcome["resumed"] or outcome["seconds"] > 2.0 for outcome in outcomes)
    assert outcomes[-1]["seconds"] <= 0.2
    assert "stopped" in outcomes[-1]["reason"]
