"""Over Fast DDS's shared memory, one freeze in 200 held up every other writer for a second."""

import contextlib
import random
import signal
import subprocess
import sys
import time

from std_msgs.msg import String

from emg_ros.topics import Topic

PEER = """
import sys, time, rclpy
from std_msgs.msg import String
from emg_ros.process import end_with_parent
from emg_ros.qos import PROFILES
end_with_parent()
rclpy.init()
node, qos = rclpy.create_node(sys.argv[1]), PROFILES["command"]
if sys.argv[1] == "reader":
    for topic in ("ours", "theirs"):
        node.create_subscription(String, topic, print, qos)
    time.sleep(600)
publisher = node.create_publisher(String, "theirs", qos)
while not publisher.get_subscription_count():
    time.sleep(0.01)
print("writing", flush=True)
while True:
    publisher.publish(String(data="x"))
    time.sleep(0.0002)
"""
HELD_UP = 0.9


@contextlib.contextmanager
def peer(role):
    with subprocess.Popen(
        [sys.executable, "-P", "-c", PEER, role], stdout=subprocess.PIPE
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def test_a_frozen_or_dead_peer_never_holds_up_a_publisher(probe):
    def time_to_publish():
        began = time.monotonic()
        publisher.publish(String(data="x" * 1000))
        return time.monotonic() - began

    chance = random.Random(0)
    with peer("reader") as reader, peer("writer") as writer:
        publisher = probe.publisher(
            Topic("ours", "std_msgs/msg/String", "stream", ""), subscribers=1
        )
        assert writer.stdout.readline() == b"writing\n"
        for _ in range(1000):
            writer.send_signal(signal.SIGSTOP)
            time.sleep(0.0005)
            assert time_to_publish() < HELD_UP
            writer.send_signal(signal.SIGCONT)
            time.sleep(chance.uniform(0.001, 0.002))
        for fate in (signal.SIGSTOP, signal.SIGKILL):
            reader.send_signal(fate)
            # Far more than any queue holds. Waiting for each to be acknowledged would take 100 ms.
            assert sum(time_to_publish() for _ in range(3000)) < 10.0
