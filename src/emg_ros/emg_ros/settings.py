"""The parameters that every node has besides its own."""

from dataclasses import dataclass

from emg_ros.schema import Parameter, parameter

DECLARED_BY_RCLPY = ("use_sim_time", "start_type_description_service", "qos_overrides.")

SIM_TIME = Parameter("use_sim_time", bool, False, False, "Stamp by `/clock`.", None, None, ())


@dataclass(frozen=True)
class CommonSettings:
    frame_prefix: str = parameter("", "Put before the name of each frame, such as left/.")
    real_time: bool = parameter(
        True, "In the control path: run ahead of other programs, where the system allows it."
    )
