"""One node of the floor that `latency` measures against: it answers each message with another."""

import sys
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor

from emg_ros import topics
from emg_ros.convert import to_stamp
from emg_ros.main import make_executor, spin
from emg_ros.process import end_with_parent
from emg_ros.qos import PROFILES

CHAIN = (topics.EMG, topics.GESTURE, topics.CMD_TWIST, topics.ARM_TWIST)


def relay(place: int, executor_name: str) -> None:
    end_with_parent()
    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = rclpy.create_node(f"hop_{place}")
    before, after = CHAIN[place : place + 2]
    publisher = node.create_publisher(after.message_type, after.name, PROFILES[after.qos])
    answer = after.message_type()

    def on_message(_: object) -> None:
        answer.header.stamp = to_stamp(time.time())
        publisher.publish(answer)

    node.create_subscription(before.message_type, before.name, on_message, PROFILES[before.qos])
    executor = make_executor() if executor_name == "events" else SingleThreadedExecutor()
    executor.add_node(node)
    spin(executor, rclpy.Future())


if __name__ == "__main__":
    relay(int(sys.argv[1]), sys.argv[2])
