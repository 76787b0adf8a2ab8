"""An arm's links and joints, as a URDF and as the transforms that agree with it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from emg_ros.topics import BASE_FRAME, TOOL_FRAME
from jaco_controller.model.geometry import (
    UNTURNED,
    Pose,
    Vector,
    Z,
    scale,
    to_fixed_xyz,
    turn_onto,
    turned,
)
from jaco_controller.model.kinematics import FINGER_CLOSED, FINGER_NAMES, JACO2, Joint, frames

LINK_RADIUS, FINGER_RADIUS = 0.035, 0.01
FINGER_TIP: Vector = (0.085, -0.003, 0.0)
COLOUR = "0.25 0.27 0.3 1"
# From Kinova's description of the three-fingered hand, measured from the last moving joint.
FINGERS = tuple(
    Joint(name, xyz, rpy, limits=(0.0, FINGER_CLOSED))
    for name, (xyz, rpy) in zip(
        FINGER_NAMES,
        (
            ((0.00279, 0.03126, -0.11467), (-1.7048, 0.6476, 1.6732)),
            ((0.02226, -0.02707, -0.11482), (-1.5708, 0.6493, -1.3861)),
            ((-0.02226, -0.02707, -0.11482), (-1.5708, 0.6493, -1.7555)),
        ),
        strict=True,
    )
)


class Bone(NamedTuple):
    parent: str
    child: str
    joint: Joint


class Skeleton:
    """`joint_names` are those of `joint_states`, which start with the chain's moving joints."""

    def __init__(self, chain: Sequence[Joint], joint_names: Sequence[str], prefix: str) -> None:
        links = [BASE_FRAME, *(f"link_{number}" for number in range(1, len(chain))), TOOL_FRAME]
        self._links = [prefix + link for link in links]
        names = iter(joint_names)
        self.bones = [
            Bone(
                parent, child, joint if joint.kind == "fixed" else replace(joint, name=next(names))
            )
            for parent, child, joint in zip(self._links, self._links[1:], chain, strict=False)
        ]
        self._fingers = []
        if JACO2[-1] in chain:
            hand = self._links[chain.index(JACO2[-1])]
            self._fingers = [
                Bone(hand, f"{prefix}finger_{number}", joint)
                for number, joint in enumerate(FINGERS, 1)
                if joint.name in joint_names
            ]
        self.bones += self._fingers

    def fixed_transforms(self) -> list[tuple[Bone, Pose]]:
        return [(bone, bone.joint.origin) for bone in self.bones if bone.joint.kind == "fixed"]

    def moving_transforms(self, positions: dict[str, float]) -> Iterator[tuple[Bone, Pose]]:
        for bone in self.bones:
            if bone.joint.name in positions:
                yield bone, frames([bone.joint], [positions[bone.joint.name]])[0]

    def urdf(self) -> str:
        robot = Element("robot", name="arm")
        SubElement(SubElement(robot, "material", name="arm"), "color", rgba=COLOUR)
        for link, bone in zip(self._links[:-1], self.bones, strict=False):
            reach = bone.joint.xyz
            if self._fingers and link == self._fingers[0].parent:  # the palm ends at the knuckles
                reach = (0.0, 0.0, FINGERS[0].xyz[2])
            _add_link(robot, link, reach, LINK_RADIUS)
        SubElement(robot, "link", name=self._links[-1])
        for bone in self._fingers:
            _add_link(robot, bone.child, FINGER_TIP, FINGER_RADIUS)
        for bone in self.bones:
            _add_joint(robot, bone)
        return ElementTree.tostring(robot, encoding="unicode")


def _add_link(robot: Element, name: str, reach: Vector, radius: float) -> None:
    """A ball at the joint, and a rod from it to `reach`."""
    link, length = SubElement(robot, "link", name=name), math.hypot(*reach)
    shapes: list[tuple[str, dict[str, str], Pose]] = [("sphere", {}, Pose())]
    if length:
        along = turned(UNTURNED, turn_onto(Z, scale(reach, 1 / length)))
        shapes.append(("cylinder", {"length": repr(length)}, Pose(scale(reach, 0.5), along)))
    for shape, sizes, pose in shapes:
        visual = SubElement(link, "visual")
        _add_origin(visual, pose.position, to_fixed_xyz(pose.orientation))
        SubElement(SubElement(visual, "geometry"), shape, sizes, radius=repr(radius))
        SubElement(visual, "material", name="arm")


def _add_joint(robot: Element, bone: Bone) -> None:
    joint = bone.joint
    kind = "continuous" if joint.kind == "revolute" and not joint.limits else joint.kind
    element = SubElement(robot, "joint", name=joint.name, type=kind)
    SubElement(element, "parent", link=bone.parent)
    SubElement(element, "child", link=bone.child)
    _add_origin(element, joint.xyz, joint.rpy)
    if kind != "fixed":
        SubElement(element, "axis", xyz=_words(joint.axis))
    if joint.limits:
        low, high = map(repr, joint.limits)
        # URDF demands an effort and a speed, which no viewer reads.
        SubElement(element, "limit", lower=low, upper=high, effort="0", velocity="0")


def _add_origin(element: Element, xyz: Vector, rpy: Vector) -> None:
    SubElement(element, "origin", xyz=_words(xyz), rpy=_words(rpy))


def _words(numbers: Sequence[float]) -> str:
    return " ".join(map(repr, numbers))
