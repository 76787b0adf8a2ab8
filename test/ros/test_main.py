import os
import signal
import subprocess
import sys

import pytest
from rclpy.qos import qos_profile_sensor_data

from emg_ros import topics
from support.waiting import wait_until

NODE = """
import os, sys
from dataclasses import dataclass
from emg_ros import topics
from emg_ros.main import run_node
from emg_ros.node import OK, Health, TeleopNode

@dataclass(frozen=True)
class Settings:
    pass

class Example(TeleopNode):
    def __init__(self):
        super().__init__("arbiter", Settings)
        self.subscribe(topics.CUE, lambda _: 1 / 0)
    def health(self):
        return Health(OK, "fine", {"answer": 42})
    def close(self):
        print("closed", flush=True)

if "as a child" in sys.argv and os.fork():
    os.wait()
run_node(Example)
"""


def start(probe, *arguments):
    ready = probe.listen(topics.READY)
    process = subprocess.Popen(
        [sys.executable, "-c", NODE, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    ready.wait_for(lambda message: message.data == "arbiter")
    return process


def may_be_real_time():
    trial = "import os; os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(11))"
    return not subprocess.run([sys.executable, "-S", "-c", trial], capture_output=True).returncode


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_closes_the_node_and_exits_cleanly(probe, number):
    process = start(probe)
    process.send_signal(number)
    assert (process.communicate(timeout=30)[0], process.returncode) == ("closed\n", 0)


def test_the_death_of_the_parent_closes_the_node(probe):
    parent = start(probe, "as a child")
    parent.kill()
    assert parent.communicate(timeout=30)[0] == "closed\n"


def test_a_node_reports_its_health_and_closes_on_an_exception(probe):
    diagnostics = probe.listen(topics.DIAGNOSTICS)
    process = start(probe, "--ros-args", "-p", "robot_name:=r1")
    status = diagnostics.wait_for().status[0]
    threads = map(int, os.listdir(f"/proc/{process.pid}/task"))
    policy = os.SCHED_RR if may_be_real_time() else os.SCHED_OTHER
    assert {os.sched_getscheduler(thread) for thread in threads} == {policy}
    assert (status.values[-1].value == "real-time") == (policy == os.SCHED_RR)
    assert (status.name, status.message, status.values[0].value) == ("/arbiter", "fine", "42")
    # Best effort, so that the node has to add a subscription while its executor spins.
    cue = probe.node.create_publisher(topics.CUE.message_type, "cue", qos_profile_sensor_data)
    wait_until(lambda: cue.publish(topics.CUE.message_type()) or process.poll() is not None)
    output = process.communicate(timeout=30)[0]
    assert output.index("closed\n") < output.index("Traceback")
    assert "ZeroDivisionError" in output
    assert "'robot_name' is no parameter of this node" in output
    assert process.returncode == 1
