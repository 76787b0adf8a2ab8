"""The workspace, the zones, the places and the commanded twist, as markers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from jaco_controller.arm import Motion
from jaco_controller.description.poses import fill_pose
from jaco_controller.model.geometry import (
    UNTURNED,
    ZERO,
    Pose,
    Vector,
    Z,
    add,
    between,
    scale,
    subtract,
    turn_onto,
    turned,
    unit,
)

GREY, RED, GREEN = (0.6, 0.6, 0.6, 0.8), (0.85, 0.2, 0.2, 0.25), (0.2, 0.7, 0.3, 0.5)
BLUE, AMBER = (0.2, 0.5, 0.95, 1.0), (0.95, 0.65, 0.1, 1.0)
MOUTH_LENGTH = 0.2
LINEAR_AHEAD, ANGULAR_AHEAD = 1.0, 0.25
"""An arrow's length for 1 m/s, and for 1 rad/s. m."""


def scenery(workspace: Mapping[str, Any]) -> Iterator[Marker]:
    """`workspace` is the content of `arm/workspace`."""
    corners = list(product(*zip(workspace["box"]["low"], workspace["box"]["high"], strict=True)))
    edges = (pair for pair in combinations(corners, 2) if sum(map(_differ, *pair)) == 1)
    ends = [corner for edge in edges for corner in edge]
    yield _marker("workspace", 0, Marker.LINE_LIST, GREY, (0.004, 0.0, 0.0), points=ends)
    if zone := workspace["keep_out"]:
        yield _tube("keep_out", zone["from"], zone["to"], zone["radius"], RED)
        for number, end in enumerate((zone["from"], zone["to"]), 1):
            size = (2 * zone["radius"],) * 3
            yield _marker("keep_out", number, Marker.SPHERE, RED, size, Pose(end))
    if mouth := workspace["mouth"]:
        far_end = add(mouth["position"], scale(mouth["outward"], MOUTH_LENGTH))
        yield _tube("mouth", mouth["position"], far_end, mouth["radius"], GREEN)
    for number, (name, place) in enumerate(workspace["places"].items()):
        at = place["position"]
        yield _marker("places", number, Marker.SPHERE, BLUE, (0.03,) * 3, Pose(at))
        above = Pose(add(at, (0.0, 0.0, 0.05)))
        label = _marker("place_names", number, Marker.TEXT_VIEW_FACING, BLUE, (0, 0, 0.04), above)
        label.text = name
        yield label


def arrows(hand: Vector, motion: Motion) -> Iterator[Marker]:
    """The second is the axis of the turn."""
    shown = ((motion.linear, LINEAR_AHEAD, AMBER), (motion.angular, ANGULAR_AHEAD, GREEN))
    for number, (speed, ahead, colour) in enumerate(shown):
        if speed != ZERO:
            ends = [hand, add(hand, scale(speed, ahead))]
            yield _marker("twist", number, Marker.ARROW, colour, (0.012, 0.03, 0.0), points=ends)


def _differ(one: float, other: float) -> bool:
    return one != other


def _tube(name: str, start: Vector, end: Vector, radius: float, colour: Sequence[float]) -> Marker:
    length = math.dist(start, end)
    along = turned(UNTURNED, turn_onto(Z, unit(subtract(end, start)))) if length else UNTURNED
    pose = Pose(between(start, end, 0.5), along)
    return _marker(name, 0, Marker.CYLINDER, colour, (2 * radius, 2 * radius, length), pose)


def _marker(
    name: str,
    number: int,
    shape: int,
    colour: Sequence[float],
    size: Sequence[float],
    pose: Pose | None = None,
    points: Sequence[Sequence[float]] = (),
) -> Marker:
    marker = Marker(ns=name, id=number, type=shape, frame_locked=True)
    marker.color = ColorRGBA(**dict(zip("rgba", colour, strict=True)))
    marker.scale = Vector3(**_xyz(size))
    marker.points = [Point(**_xyz(point)) for point in points]
    fill_pose(marker.pose, pose or Pose())
    return marker


def _xyz(values: Sequence[float]) -> dict[str, float]:
    return dict(zip("xyz", map(float, values), strict=True))
