"""What every node does with other people's publishers, and with simulated time."""

import time
from dataclasses import dataclass

import pytest
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Int32

from emg_ros import clock, node, topics
from emg_ros.convert import to_seconds, to_stamp
from emg_ros.inbox import Inbox
from emg_ros.node import ERROR, OK, WARN, Health, TeleopNode
from emg_ros.topics import Topic
from support.waiting import wait_until

NUMBERS = Topic("numbers", "std_msgs/msg/Int32", "stream", "")
SWITCH = Topic("switch", "std_msgs/msg/Bool", "latched", "")


@dataclass(frozen=True)
class NoSettings:
    pass


class Listener(TeleopNode):
    def __init__(self, probe, **parameters):
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        super().__init__(
            "listener", NoSettings, context=probe.context, parameter_overrides=overrides
        )
        self.numbers, self.switches = [], []
        self.subscribe(NUMBERS, lambda message: self.numbers.append(message.data), required=True)
        self.subscribe(SWITCH, lambda message: self.switches.append(message.data))
        probe.node.executor.add_node(self)

    def health(self):
        return Health(OK, "listening")


def publisher(probe, message_type, topic, qos, subscribers):
    made = probe.node.create_publisher(message_type, topic.name, qos)
    wait_until(lambda: made.get_subscription_count() >= subscribers(), f"{topic.name} to match")
    return made


def test_both_kinds_of_publisher_are_heard_and_nothing_comes_twice(probe):
    listener = Listener(probe)
    inbox = Inbox(listener, [NUMBERS])
    inbox.open()
    lossy = publisher(
        probe,
        Int32,
        NUMBERS,
        qos_profile_sensor_data,
        lambda: 2 if inbox.has_publisher(NUMBERS) else 3,
    )
    assert wait_until(listener.is_ready)
    lossless = probe.publisher(NUMBERS, subscribers=4)
    lossy.publish(Int32(data=-1))
    for number in range(300):
        lossless.publish(Int32(data=number))
    wait_until(lambda: len(listener.numbers) > 300)
    lossless.publish(Int32(data=300))
    wait_until(lambda: 300 in listener.numbers)
    for heard in (listener.numbers, [message.data for message in inbox.take(NUMBERS)]):
        heard.remove(-1)  # the order between two publishers is open
        assert heard == list(range(301))

    publisher(probe, Bool, SWITCH, QoSProfile(depth=1), lambda: 1).publish(Bool(data=True))
    assert wait_until(lambda: listener.switches) == [True]


def test_a_node_says_what_it_waits_for_and_names_a_wrong_type(probe, monkeypatch):
    from support.probe import Probe

    monkeypatch.setattr(node, "PATIENCE", 0.0)
    health = probe.listen(topics.DIAGNOSTICS)
    listener = Listener(probe)
    listener.when_ready(["recorder"], lambda: None)
    waiting = "waiting for a publisher of /numbers and the recorder to be connected"
    health.wait_for(lambda each: (each.status[0].level, each.status[0].message) == (WARN, waiting))

    with Probe(probe.context.get_domain_id(), "/other") as other:
        other.node.create_publisher(Bool, "/numbers", 1)
        named = (
            "/other/probe publishes /numbers as std_msgs/msg/Bool, but std_msgs/msg/Int32 is needed"
        )
        health.wait_for(
            lambda each: (each.status[0].level, each.status[0].message) == (ERROR, named)
        )
        assert (listener.input_problem(NUMBERS), listener.input_problem(SWITCH)) == (named, "")
    wait_until(lambda: not listener.input_problem())


def test_stamps_follow_simulated_time_and_its_pause_is_noticed(probe):
    listener = Listener(probe, use_sim_time=True, frame_prefix="left/")
    assert listener.clock_problem() == clock.NO_CLOCK
    ticks = probe.node.create_publisher(Clock, "/clock", 1)
    seconds = iter(range(100, 100_000))
    wait_until(
        lambda: ticks.publish(Clock(clock=to_stamp(next(seconds)))) or not listener.clock_problem()
    )
    wait_until(lambda: ticks.publish(Clock(clock=to_stamp(50))) or listener.clock_problem())
    assert listener.clock_problem() == clock.PAUSED
    assert to_seconds(listener.stamp()) == 50
    assert to_seconds(listener.stamp(at=time.monotonic() - 10)) == pytest.approx(40, abs=1)
    assert time.monotonic() - listener.sent_at(to_stamp(20)) == pytest.approx(30, abs=1)
    assert listener.frame("base") == "left/base"
    assert [listener.plain_frame(name) for name in ("left/tool", "tool")] == ["tool", "tool"]


def test_a_clock_runs_only_while_its_reading_changes():
    watch = clock.PauseWatch()
    readings = [(0, 0.0), (7, 0.1), (8, 0.2), (8, 0.3), (8, 0.36), (1, 0.4)]
    problems = [watch.problem(reading, now) for reading, now in readings]
    assert problems == [clock.NO_CLOCK, clock.PAUSED, "", "", clock.PAUSED, ""]
