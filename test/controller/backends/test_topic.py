"""The `topic` back end against an emulated robot of each kind, over DDS in simulated time."""

import contextlib
import math
import time

import pytest
import rclpy
from geometry_msgs.msg import Twist, TwistStamped

from emg_core.errors import UserError
from emg_core.files.resources import find_config
from jaco_controller.arm import STILL, Motion
from jaco_controller.backends.topic.robot import load_robot
from jaco_controller.backends.topic.topic_arm import TopicArm
from jaco_controller.emulators.ros_robot import KINDS, EmulatedRosRobot
from jaco_controller.model.kinematics import JACO2
from jaco_controller.settings import LimitSettings
from support.arms import Clock, along, assert_travelled
from support.probe import Probe
from support.waiting import wait_until

STEP = 0.025


@pytest.fixture
def open_robot(probe):
    node = rclpy.create_node("controller", context=probe.context)
    node.interface = [("subscribes", "cmd_twist", "", "")]
    with contextlib.ExitStack() as stack:
        stack.callback(node.destroy_node)

        def start(name):
            arm = TopicArm(node, load_robot(str(name), LimitSettings()), 2.0, Clock())
            return stack.enter_context(contextlib.closing(arm))

        yield start


class Bench:
    def __init__(self, probe, arm, kind):
        self.clock, self.arm = arm._clock, arm
        self.robot = EmulatedRosRobot(probe.node, kind, self.clock)
        wait_until(lambda: not self.feedback().fault, lambda: self.feedback().fault)

    def feedback(self):
        self.arm._guard.beat()
        return self.arm.feedback(self.clock.now)

    def run(self, motion, seconds):
        for _ in range(round(seconds / STEP)):
            self.robot.report()
            wait_until(self._knows_the_pose)
            heard = self.robot.commands
            self.arm.send(motion, self.clock.now)
            self._await_command(heard)
            self.clock.now += STEP
        self.robot.report()

    def _await_command(self, heard):
        wait_until(lambda: self.feedback() and self.robot.commands > heard, "a command")

    def _knows_the_pose(self):
        pose, true = self.feedback().pose, self.robot.body.pose
        return pose is None or math.dist(sum(pose, ()), sum(true, ())) < 1e-6


@pytest.mark.parametrize("kind", KINDS)
def test_each_robot_covers_the_commanded_distance_on_each_of_its_axes(probe, open_robot, kind):
    bench = Bench(probe, open_robot(kind), kind)
    for axis in (0, 5) if kind.startswith("twist_mux") else range(6):
        for sign in (1, -1):
            before = bench.robot.body.pose
            bench.run(along(axis, sign), 0.15)
            assert_travelled(before, bench.robot.body.pose, along(axis, sign), 0.15)
    if kind == "joy":
        bench.run(Motion(gripper=1.0), 0.3)
        bench.run(Motion(gripper=-1.0), 0.15)
        assert bench.robot.body.state.gripper == pytest.approx(0.125)
    elif kind == "twist_mux":
        bench.run(along(2), STEP)
        assert "cannot move that way" in bench.feedback().hindrance.text
        bench.run(STILL, 0.1)
        heard, bench.clock.now = bench.robot.commands, bench.clock.now + 1.0
        bench.arm.send(STILL, bench.clock.now)
        bench.run(along(0), STEP)
        assert bench.robot.commands == heard + 1, "at rest it leaves twist_mux to other inputs"


def test_a_gripper_topic_closes_and_missing_joint_states_are_a_fault(probe, open_robot, tmp_path):
    path = tmp_path / "robot.yaml"
    path.write_text(
        find_config("robot", "ros2_kortex").read_text() + "gripper_topic: /gripper_speed"
    )
    arm = open_robot(path)
    assert arm.feedback(0.0).fault.code == "connecting"
    assert "nothing listens on /twist_controller/commands" in arm.feedback(5.0).fault.text
    bench = Bench(probe, arm, "ros2_kortex")
    wait_until(lambda: bench.run(Motion(gripper=1.0), STEP) or bench.robot.body.state.gripper > 0)
    bench.robot.reports_joints = False

    def later():
        bench.clock.now += 3.0
        return bench.feedback().fault

    wait_until(lambda: (fault := later()) and "not arriving on /joint_states" in fault.text)


def test_a_twist_from_before_a_freeze_is_not_published_after_it(probe, open_robot):
    bench = Bench(probe, open_robot("ros2_kortex"), "ros2_kortex")
    bench.arm.send(along(0), bench.clock.now - 3.0)
    before = bench.robot.body.pose
    bench.run(along(1), 2 * STEP)
    assert bench.robot.commands == 2
    assert_travelled(before, bench.robot.body.pose, along(1), 2 * STEP)


def test_a_robot_file_cannot_feed_the_controller_its_own_output(open_robot, tmp_path):
    (tmp_path / "robot.yaml").write_text("topic: /cmd_twist\ntype: twist_stamped")
    with pytest.raises(UserError, match="controller's own topics"):
        open_robot(tmp_path / "robot.yaml")


def listen(probe, name, message_type, heard=None):
    node = rclpy.create_node(name, context=probe.context)
    probe._executor.add_node(node)
    return node.create_subscription(message_type, "/cmd_vel_emg", heard or (lambda _: None), 10)


def fault_of(arm):
    arm._guard.beat()
    return arm.feedback(time.monotonic() + 1e6).fault


def test_a_recorder_or_viewer_is_no_robot(probe, open_robot):
    arm = open_robot("twist_mux")
    watchers = [listen(probe, name, Twist) for name in ("_recorder_taps", "rosbag2_recorder")]
    wait_until(lambda: all(each.get_publisher_count() == 2 for each in watchers), "the guard too")
    arm.feedback(0.0)
    assert "nothing listens on /cmd_vel_emg" in fault_of(arm).text
    listen(probe, "wheelchair", Twist)
    wait_until(lambda: not fault_of(arm), lambda: fault_of(arm))


def test_twist_mux_is_sent_the_type_that_it_takes(domain, open_robot):
    arm, heard = open_robot("twist_mux"), []
    with Probe(domain) as elsewhere:
        listen(elsewhere, "twist_mux", TwistStamped, heard.append)
        wait_until(lambda: not fault_of(arm), lambda: fault_of(arm))
        arm.send(along(0), arm._clock.now)
        wait_until(lambda: any(each.twist.linear.x == 0.05 for each in heard))


def test_a_robot_that_takes_another_type_is_named(domain, open_robot):
    arm = open_robot("twist_mux_stamped")
    arm.feedback(0.0)
    with Probe(domain) as elsewhere:
        listen(elsewhere, "twist_mux", Twist)
        wait_until(lambda: "takes Twist on /cmd_vel_emg, not TwistStamped" in fault_of(arm).text)


def test_the_links_of_a_described_robot_reach_the_gate(probe, open_robot):
    bench = Bench(probe, open_robot("ros2_kortex"), "ros2_kortex")
    feedback = bench.feedback()
    assert feedback.chain_positions == pytest.approx(bench.robot.body.state.joints[:6])
    assert [joint.xyz for joint in feedback.chain] == [joint.xyz for joint in JACO2]
    assert "no gripper offers the action /robotiq_gripper_controller" in feedback.cannot_grip
