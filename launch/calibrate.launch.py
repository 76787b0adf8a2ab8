"""Calibrate a wearer. The arguments are the options of `emg-teleop calibrate`.

With `wearer`, one calibration runs and the launch then ends. Without, the page starts them.
"""

from launch import LaunchDescription

from emg_teleop.bringup.launching import describe_file


def generate_launch_description() -> LaunchDescription:
    return describe_file("calibrate")
