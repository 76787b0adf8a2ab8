"""The content of `arm/workspace`."""

from typing import Any

from jaco_controller.model import kinematics
from jaco_controller.settings import ControllerSettings

SHAPED_AS_JACO2 = ("sim", "jaco")


def describe_workspace(settings: ControllerSettings) -> dict[str, Any]:
    """`joints` turn about their own z, and are matched to `joint_states` by name."""
    space = settings.workspace
    zone = {"from": space.keep_out_from, "to": space.keep_out_to, "radius": space.keep_out_radius}
    description: dict[str, Any] = {
        "box": {"low": space.low, "high": space.high},
        "keep_out": zone if space.keep_out_radius else None,
        "joints": [],
        "tool": None,
        "home": None,
    }
    if settings.arm in SHAPED_AS_JACO2:
        *joints, tool = (
            {"name": joint.name, "xyz": joint.xyz, "rpy": joint.rpy} for joint in kinematics.JACO2
        )
        home = kinematics.frames(kinematics.JACO2, kinematics.HOME)[-1].position
        description |= {"joints": joints, "tool": tool, "home": home}
    return description
