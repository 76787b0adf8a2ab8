"""Reads the chain of joints from a robot's base to its hand out of its URDF."""

import math
from collections.abc import Sequence
from xml.etree import ElementTree

from emg_core.errors import UserError
from jaco_controller.model.geometry import ZERO, Vector, X, scale, vector
from jaco_controller.model.kinematics import Joint

KINDS = {
    "revolute": "revolute",
    "continuous": "revolute",
    "prismatic": "prismatic",
    "fixed": "fixed",
}


def read_chain(urdf: str, base_link: str, tool_links: Sequence[str]) -> list[Joint]:
    try:
        joints = ElementTree.fromstring(urdf).findall("joint")
    except (ElementTree.ParseError, ValueError) as error:
        raise UserError(f"it is not XML ({error})") from error
    by_child = {_attribute(joint, "child", "link"): joint for joint in joints}
    link = hand = next((name for name in tool_links if name in by_child), None)
    if link is None:
        wanted, present = " or ".join(tool_links), ", ".join(by_child)
        raise UserError(f"it has no link {wanted}: set tool_links to one of {present}")
    chain = []
    while link != base_link:
        if link not in by_child:
            raise UserError(f"{hand} hangs from {link} and not from {base_link}: set base_link")
        element = by_child.pop(link)
        chain.append(_joint(element))
        link = _attribute(element, "parent", "link")
    return chain[::-1]


def _joint(element: ElementTree.Element) -> Joint:
    name, kind = element.get("name", ""), KINDS.get(element.get("type", ""))
    try:
        xyz, rpy = (_triple(_attribute(element, "origin", key), ZERO) for key in ("xyz", "rpy"))
        axis = X if kind == "fixed" else _triple(_attribute(element, "axis", "xyz"), X)
        axis = scale(axis, 1 / math.hypot(*axis))
        low, high = (float(_attribute(element, "limit", key) or 0) for key in ("lower", "upper"))
    except (ValueError, ZeroDivisionError) as error:
        raise UserError(f"the joint {name} has a bad origin, axis or limit") from error
    if kind is None:
        raise UserError(f"the joint {name} is not one of {', '.join(KINDS)}")
    is_bounded = element.get("type") != "continuous" and low < high
    return Joint(name, xyz, rpy, kind, axis, (low, high) if is_bounded else None)


def _attribute(element: ElementTree.Element, tag: str, key: str) -> str:
    child = element.find(tag)
    return "" if child is None else child.get(key, "")


def _triple(text: str, default: Vector) -> Vector:
    values = vector([float(word) for word in text.split()]) if text else default
    if not math.isfinite(sum(values)):
        raise ValueError(text)
    return values
