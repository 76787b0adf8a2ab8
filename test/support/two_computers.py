"""Run inside a new network namespace: the arm's computer. It makes another for the sensor's."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

from benchmarks.campaign.bench import running_bench
from benchmarks.campaign.runs import Fault, run
from emg_ros.process import apply_default_environment
from emg_ros.process.reach import NETWORK
from support.commands import EMG_TELEOP
from support.runs import synthetic_profile
from support.waiting import wait_until

ARM_SIDE, SENSOR_SIDE = "192.0.2.1", "192.0.2.2"
SENSOR_SET_UP = f"""
echo apart && read cabled && ip link set lo up &&
ip address add {SENSOR_SIDE}/24 dev sensor && ip link set sensor up &&
read go && exec "$@" >&2
"""


def ip(words):
    return subprocess.check_output(["ip", *words.split()])


def cut(_):
    ip("link set arm down")
    return lambda: ip("link set arm up")


def cut_the_link(bench, sensor):
    chance = random.Random(0)
    for _ in range(5):  # a busy computer adds to a time now and then
        outcome = run(bench, Fault("cut", cut), chance)
        print(json.dumps(outcome._asdict()))
        if outcome.seconds <= 0.2:
            break


def listen(bench, sensor):
    wait_until(lambda: bench.rested_at or sensor.poll() is not None, "the sensor's side", 90)
    assert not sensor.poll()
    print(json.dumps({"heard": bool(bench.rested_at)}))


def main(folder, scenario):
    profile = synthetic_profile(folder)
    command = [*EMG_TELEOP, "run", "--nodes", "source,recognizer", "--source", "synthetic"]
    command += ["--profile", str(profile), "--set", "source.synthetic.script=rest"]
    command += ["--seconds", "3"] * (scenario is listen)
    with subprocess.Popen(
        ["unshare", "--net", "sh", "-c", SENSOR_SET_UP, "sh", *command],
        env=os.environ | ({} if NETWORK in os.environ else {"ROS_STATIC_PEERS": ARM_SIDE}),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
    ) as sensor:
        try:
            sensor.stdout.readline()
            ip(f"link add arm type veth peer name sensor netns {sensor.pid}")
            ip(f"address add {ARM_SIDE}/24 dev arm")
            ip("link set arm up")
            ip("link set lo up")
            sensor.stdin.write(b"cabled\n")
            # Fast DDS uses only the interfaces that are up when it starts.
            wait_until(lambda: b"state UP" in ip("link show arm"), "the link")
            with running_bench("jaco", profile, folder, ("arbiter", "controller")) as bench:
                sensor.stdin.write(b"go\n")
                scenario(bench, sensor)
        finally:
            sensor.terminate()


if __name__ == "__main__":
    apply_default_environment()
    main(Path(sys.argv[1]), cut_the_link if "ROS_STATIC_PEERS" in os.environ else listen)
