"""The content of `arm/workspace`."""

from collections.abc import Collection, Mapping
from typing import Any

from emg_ros.arm_topics import HOME
from jaco_controller.arm import Place
from jaco_controller.model import kinematics
from jaco_controller.safety.mouth_zone import mouth_zone
from jaco_controller.safety.workspace import Workspace
from jaco_controller.settings import ControllerSettings

SHAPED_AS_JACO2 = ("sim", "jaco")


def describe_workspace(
    settings: ControllerSettings,
    places: Mapping[str, Place] | None = None,
    saved: Collection[str] = (),
) -> dict[str, Any]:
    """`joints` turn about their own z, and are matched to `joint_states` by name."""
    space, limits, places = settings.workspace, settings.limits, places or {}
    mouth = mouth_zone(settings.drinking, Workspace(space))
    zone = {"from": space.keep_out_from, "to": space.keep_out_to, "radius": space.keep_out_radius}
    description: dict[str, Any] = {
        "box": {"low": space.low, "high": space.high},
        "keep_out": zone if space.keep_out_radius else None,
        "joints": [],
        "tool": None,
        "home": None,
        "places": {
            name: place.pose._asdict() | {"saved": name in saved} for name, place in places.items()
        },
        "mouth": mouth
        and {"position": mouth.mouth, "outward": mouth.outward, "radius": mouth.radius},
        "limits": {"linear_speed": limits.linear_speed, "angular_speed": limits.angular_speed},
    }
    if settings.arm in SHAPED_AS_JACO2:
        *joints, tool = (
            {"name": joint.name, "xyz": joint.xyz, "rpy": joint.rpy} for joint in kinematics.JACO2
        )
        home = kinematics.frames(kinematics.JACO2, kinematics.HOME)[-1].position
        description |= {"joints": joints, "tool": tool, "home": home}
    if HOME in places:
        description["home"] = places[HOME].pose.position
    return description
