"""The gripper of ros2_control robots, against a real action server of each standard type."""

import time

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rclpy.action import ActionServer, GoalResponse

from emg_core.errors import UserError
from jaco_controller.backends.topic.gripper_action import (
    LEAD,
    PERIOD,
    GripperAction,
    action_types,
    next_goal,
)
from jaco_controller.backends.topic.robot import load_robot
from jaco_controller.settings import LimitSettings
from support.probe import Probe
from support.waiting import wait_until

shares = st.floats(0, 1)


class Fingers:
    """They reach each goal at once, unless a cup is in the way."""

    def __init__(self, node, kind, name):
        self.position, self.cup, self.goals, self.accepts = 0.0, 0.8, [], True
        self._action = getattr(action_types(), kind)
        self._server = ActionServer(node, self._action, name, self._go, goal_callback=self._judge)

    def _judge(self, _):
        return GoalResponse.ACCEPT if self.accepts else GoalResponse.REJECT

    def _go(self, handle):
        goal = handle.request.command.position
        (goal,) = [goal] if isinstance(goal, float) else goal
        self.position = min(goal, self.cup)
        self.goals.append(goal)
        handle.succeed()
        return self._action.Result()


@pytest.mark.parametrize(
    ("kind", "name", "joint"),
    [
        ("ParallelGripperCommand", "robotiq", "robotiq_85_left_knuckle_joint"),
        ("GripperCommand", "gen3_lite_2f", "right_finger_bottom_joint"),
    ],
)
def test_it_closes_on_a_cup_keeps_holding_and_opens(domain, probe, kind, name, joint):
    gripper = GripperAction(probe.node, load_robot("ros2_kortex", LimitSettings()))
    with Probe(domain) as robot:
        fingers = Fingers(robot.node, kind, f"/{name}_gripper_controller/gripper_cmd")
        wait_until(lambda: "is not arriving" in gripper.update({}, time.monotonic()))
        now = time.monotonic()

        def work(speed, steps):
            nonlocal now
            for _ in range(steps):
                now += 1.01 * PERIOD
                assert gripper.update({joint: fingers.position}, now) == ""
                count = len(fingers.goals) + bool(speed)
                gripper.send(speed, now)
                wait_until(lambda count=count: len(fingers.goals) == count)

        work(0.5, 5)
        assert fingers.position == pytest.approx(0.8 * 0.5 * 0.8 * 5 * PERIOD)
        fingers.cup = 0.4
        work(1.0, 10)
        work(0.0, 10)
        assert fingers.goals[-1] == pytest.approx(0.4 + 0.8 * LEAD), "it still squeezes"
        assert gripper.closure == pytest.approx(0.5)
        work(-1.0, 8)
        assert fingers.position == 0.0

        fingers.accepts, now = False, now + 1.0
        gripper.send(1.0, now)
        wait_until(lambda: "refuses its goals" in gripper.update({joint: 0.0}, now))
    gripper.close()


@given(shares, shares, st.floats(-0.15, 0.15).filter(bool))
def test_no_goal_is_far_from_the_fingers_or_on_their_wrong_side(goal, closure, step):
    following = next_goal(goal, closure, step)
    assert 0 <= following <= 1
    assert abs(following - closure) <= LEAD + 1e-9
    assert (following - closure) * step >= 0


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("gripper_action: /grip", "needs gripper_joints"),
        ("gripper_action: /grip\ngripper_joints: finger", "gripper_range of two"),
        ("gripper_action: /grip\ngripper_joints: a\ngripper_range: [1, 1]", "gripper_range of two"),
        ("gripper_action: my grip", "an action's name"),
    ],
)
def test_a_gripper_that_is_half_described_is_refused(tmp_path, lines, message):
    (tmp_path / "robot.yaml").write_text(f"topic: /cmd_vel\n{lines}\n")
    with pytest.raises(UserError, match=message):
        load_robot(str(tmp_path / "robot.yaml"), LimitSettings())
