import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.campaign.rig import Rig
from emg_core.errors import UserError
from jaco_controller.arm import STILL
from jaco_controller.arms import check_arm
from jaco_controller.model.geometry import ZERO, add, capped, scale, subtract
from jaco_controller.safety.workspace import Workspace
from jaco_controller.settings import WorkspaceSettings
from support.arms import settings

SPACE = WorkspaceSettings(low=(-0.3, -0.3, 0.1), high=(0.3, 0.4, 0.6))


def distance_to_wearer(position):
    x, y, z = position
    return math.hypot(x, y - 0.55, max(0.0, z - 0.7))


def deepest_breach(legs):
    """Of an arm that lags by 80 ms, and changes its velocity no faster than a JACO."""
    workspace, position, velocity, step = Workspace(SPACE), (0.0, 0.0, 0.4), ZERO, 0.02
    under_way, rooms = [ZERO] * 4, [0.0]
    for direction, steps in legs:
        for _ in range(steps):
            under_way.append(workspace.braked(capped(direction, 0.2), position)[0])
            velocity = add(velocity, capped(subtract(under_way.pop(0), velocity), 0.64 * step))
            position = add(position, scale(velocity, step))
            rooms += [*subtract(position, SPACE.low), *subtract(SPACE.high, position)]
            rooms.append(distance_to_wearer(position) - SPACE.keep_out_radius)
    return -min(rooms)


directions = st.tuples(*[st.floats(-1, 1)] * 3)


@given(directions)
def test_an_arm_that_lags_and_brakes_slowly_stays_in_the_box_and_off_the_wearer(direction):
    assert deepest_breach([(direction, 200)]) == 0


@given(st.lists(st.tuples(directions, st.integers(1, 120)), max_size=5))
def test_turning_sharply_at_a_boundary_costs_less_than_2_cm(legs):
    assert deepest_breach(legs) < 0.02


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"workspace.low": [-0.9, -0.3, 0.03]}, "workspace"),
        (
            {
                "workspace.keep_out_from": [0.21, -0.6, 0],
                "workspace.keep_out_to": [0.21, -0.6, 1],
            },
            "keep_out",
        ),
    ],
)
def test_the_arm_stops_at_a_boundary_says_so_and_can_leave(values, code):
    rig = Rig(values).enabled()
    assert (rig.run(2.0, {"linear": (0.0, -0.1, 0.0)}), rig.code) == (STILL, code)
    assert -0.3 < rig.arm.pose.position[1] < -0.294
    assert rig.run(0.8, {"linear": (0.0, 0.1, 0.0)}).linear == (0.0, 0.1, 0.0)


@pytest.mark.parametrize(("position", "out"), [((0.0, 0.35, 0.4), -0.1), ((0.0, -0.5, 0.4), 0.1)])
def test_a_hand_that_starts_beyond_a_boundary_can_only_come_back(position, out):
    workspace = Workspace(SPACE)
    assert workspace.braked((0.0, out, 0.0), position) == ((0.0, out, 0.0), None)
    assert workspace.braked((0.0, -out, 0.0), position)[0] == ZERO


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"workspace.low": [0, 0]}, "three numbers"),
        ({"workspace.low": [0, 1, 0]}, "along y"),
        ({"carer.axes": [0]}, "six numbers"),
        ({"drinking.mouth": [0, 0.44]}, "drinking.mouth needs three numbers"),
        ({"drinking.mouth": [0, 0.55, 0.6]}, "in front of it"),
        ({"drinking.mouth": [0, -0.44, 0.6]}, "outside the keep-out zone"),
        ({"arm": "jacko"}, "Did you mean 'jaco'"),
        ({"arm": "jaco", "limits.linear_speed": 0.3}, "0.2 or less"),
        ({"arm": "jaco", "host": "127.0.0.1"}, "on USB"),
        ({"arm": "jaco", "robot": "joy"}, "no use for --robot"),
        ({"arm": "kortex"}, "no default address"),
        ({"arm": "topic"}, "needs --robot"),
    ],
)
def test_a_bad_setting_is_refused_by_name(values, message):
    with pytest.raises(UserError, match=message):
        check_arm(settings(values))
