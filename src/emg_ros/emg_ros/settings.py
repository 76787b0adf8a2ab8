"""The parameters that every node has besides its own."""

from dataclasses import dataclass

from emg_ros.schema import parameter

DECLARED_BY_RCLPY = ("use_sim_time", "start_type_description_service", "qos_overrides.")


@dataclass(frozen=True)
class CommonSettings:
    frame_prefix: str = parameter("", "Put before the name of each frame, such as left/.")
    priority: bool = parameter(
        True, "In the control path: run ahead of other programs, where the system allows it."
    )
