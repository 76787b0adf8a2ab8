"""Drive an arm from a sensor. The arguments are the options of `emg-teleop run`."""

from launch import LaunchDescription

from emg_teleop.bringup.launching import describe_file


def generate_launch_description() -> LaunchDescription:
    return describe_file("teleop")
