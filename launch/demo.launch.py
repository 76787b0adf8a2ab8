"""A synthetic wearer drives the simulated arm. The arguments are those of `emg-teleop demo`."""

from launch import LaunchDescription

from emg_teleop.bringup.launching import describe_file


def generate_launch_description() -> LaunchDescription:
    return describe_file("demo")
