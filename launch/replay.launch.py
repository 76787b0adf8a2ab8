"""Play the sensor topics of `bag` through the graph. `record` names a new bag for the result."""

from launch import LaunchDescription

from emg_teleop.bringup.launching import describe_file


def generate_launch_description() -> LaunchDescription:
    return describe_file("replay")
