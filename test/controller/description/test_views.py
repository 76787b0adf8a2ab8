"""What RViz and Foxglove are given, checked with an independent URDF library."""

import json
import math
import re

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import TwistStamped
from pytransform3d.transformations import transform_from_pq
from pytransform3d.urdf import UrdfTransformManager
from rclpy.parameter import Parameter

from emg_core.files.resources import config_folder
from emg_ros import topics
from jaco_controller.controller_node import ControllerNode
from jaco_controller.description import views
from jaco_controller.description.skeleton import Skeleton
from jaco_controller.model.kinematics import frames
from jaco_controller.model.known_arms import KNOWN_ARMS
from support.waiting import wait_until


def matrix(at, turned):
    return transform_from_pq([at.x, at.y, at.z, turned.w, turned.x, turned.y, turned.z])


def loaded(urdf, positions):
    model = UrdfTransformManager()
    model.load_urdf(urdf)
    for name, position in positions:
        model.set_joint(name, position)
    return model


@pytest.fixture
def start_controller(probe):
    started = []

    def start(**values):
        overrides = [Parameter(name, value=value) for name, value in values.items()]
        started.append(ControllerNode(context=probe.context, parameter_overrides=overrides))
        probe._executor.add_node(started[0])
        return started[0]

    yield start
    probe._executor.remove_node(started[0])


@pytest.mark.parametrize("name", KNOWN_ARMS)
def test_the_description_of_each_known_arm_puts_the_hand_where_we_do(name):
    chain = KNOWN_ARMS[name]
    joints = [joint for joint in chain if joint.kind != "fixed"]
    names, random = [joint.name for joint in joints], np.random.default_rng(0)
    positions = [random.uniform(*(joint.limits or (-3, 3))) for joint in joints]
    model = loaded(Skeleton(chain, names, "").urdf(), zip(names, positions, strict=True))
    hand = model.get_transform("tool", "base")[:3, 3]
    assert math.dist(hand, frames(chain, positions)[-1].position) < 1e-6
    assert len(model.visuals) >= len(chain)


def test_a_moving_arm_is_published_as_its_description_says(probe, start_controller):
    start_controller(frame_prefix="left/", timeout=2.0)
    wanted = (views.DESCRIPTION, views.TF, views.TF_STATIC, views.MARKERS)
    urdf, moving, fixed, markers = map(probe.listen, wanted)
    poses, joints = probe.listen(topics.ARM_POSE), probe.listen(topics.JOINT_STATES)
    twists, start = probe.publisher(topics.CMD_TWIST, 1), poses.wait_for().pose.position.z

    def has_risen():
        twist = TwistStamped()
        twist.header.stamp, twist.twist.linear.z = probe.node.get_clock().now().to_msg(), 0.1
        twists.publish(twist)
        has_arrow = any(each.ns == "twist" for shown in markers for each in shown.markers)
        return has_arrow and moving and poses[-1].pose.position.z > start + 0.02

    wait_until(has_risen)
    transforms = moving[-1].transforms
    stamp = transforms[0].header.stamp
    state = joints.wait_for(lambda each: each.header.stamp == stamp)
    pose = poses.wait_for(lambda each: each.header.stamp == stamp)
    model = loaded(urdf.wait_for().data, zip(state.name, state.position, strict=True))
    assert model.get_transform("left/tool", pose.header.frame_id) == pytest.approx(
        matrix(pose.pose.position, pose.pose.orientation), abs=1e-3
    )
    transforms = [*transforms, *fixed.wait_for().transforms]
    assert len(transforms) == 10
    for each in transforms:
        assert model.get_transform(each.child_frame_id, each.header.frame_id) == pytest.approx(
            matrix(each.transform.translation, each.transform.rotation), abs=1e-3
        )

    scenery = markers.wait_for(lambda shown: "home" in {e.text for e in shown.markers}).markers
    assert {each.header.frame_id for each in scenery} == {"left/base"}
    (box,), (zone, *_) = ([e for e in scenery if e.ns == ns] for ns in ("workspace", "keep_out"))
    assert len(box.points) == 24
    assert (zone.pose.position.y, zone.scale.x, zone.scale.z) == pytest.approx((0.55, 0.6, 0.7))


def test_a_robot_with_its_own_description_can_switch_ours_off(start_controller):
    published = {name for _, name, _, _ in start_controller(describe_arm=False).interface}
    assert published & {"/tf", "/tf_static", "robot_description", "arm/markers"} == {"arm/markers"}


def test_the_shipped_views_name_only_topics_and_fields_that_exist():
    everything = [*vars(topics).values(), *vars(views).values()]
    known = {each.name: each for each in everything if isinstance(each, topics.Topic)}
    rviz = yaml.safe_load((config_folder() / "views/teleop.rviz").read_text())
    shown = [
        setting["Value"]
        for display in rviz["Visualization Manager"]["Displays"]
        for key, setting in display.items()
        if key.endswith("Topic")
    ]
    assert shown == [views.DESCRIPTION.name, views.MARKERS.name]
    layout = json.loads((config_folder() / "views/foxglove.json").read_text())
    paths = re.findall(r'"/([\w/.]+)"', json.dumps(layout))
    assert paths
    for name, *fields in (path.split(".") for path in paths):
        message = known[name].message_type()
        for field in fields:
            message = getattr(message, field)
