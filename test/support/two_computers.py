"""Run inside a new network namespace: the arm's computer. It makes another for the sensor's."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

from benchmarks.campaign.bench import running_bench
from benchmarks.campaign.runs import Fault, run
from support.commands import EMG_TELEOP
from support.runs import synthetic_profile

ARM_SIDE, SENSOR_SIDE = "192.0.2.1", "192.0.2.2"
SENSOR_SET_UP = f"""
echo apart && read cabled && ip link set lo up &&
ip address add {SENSOR_SIDE}/24 dev sensor && ip link set sensor up && exec "$@" >&2
"""


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


def cut(_):
    ip("link set arm down")
    return lambda: ip("link set arm up")


def main(folder):
    profile = synthetic_profile(folder)
    command = [*EMG_TELEOP, "run", "--nodes", "source,recognizer", "--source", "synthetic"]
    command += ["--profile", str(profile), "--set", "source.synthetic.script=rest"]
    with subprocess.Popen(
        ["unshare", "--net", "sh", "-c", SENSOR_SET_UP, "sh", *command],
        env=os.environ | {"ROS_STATIC_PEERS": ARM_SIDE},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as sensor:
        try:
            sensor.stdout.readline()
            ip(f"link add arm type veth peer name sensor netns {sensor.pid}")
            ip(f"address add {ARM_SIDE}/24 dev arm")
            ip("link set arm up")
            ip("link set lo up")
            sensor.stdin.write(b"\n")
            sensor.stdin.flush()
            os.environ["ROS_STATIC_PEERS"] = SENSOR_SIDE
            with running_bench("jaco", profile, folder, ("arbiter", "controller")) as bench:
                chance = random.Random(0)
                for _ in range(5):
                    outcome = run(bench, Fault("cut", cut), chance)
                    print(json.dumps(outcome._asdict()))
                    if outcome.seconds <= 0.2:
                        break
        finally:
            sensor.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
