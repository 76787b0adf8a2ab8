"""Calibrate a wearer. The arguments are the options of `emg-teleop calibrate`.

With `wearer`, one calibration runs and the launch then ends. Without, the page starts them.
"""

import sys

from launch import LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, OpaqueFunction, Shutdown

from emg_console.settings import ConsoleSettings
from emg_teleop.bringup.launching import Arguments, launch_description

GOAL = (
    "wearer",
    "protocol",
    "gestures",
    "profile",
    "resume",
    "redo",
    "output",
    "namespace",
    "config",
)


def with_page(arguments: Arguments) -> Arguments:
    return (
        arguments if "wearer" in arguments else {"console": str(ConsoleSettings.port)} | arguments
    )


def send_goal(context: LaunchContext) -> list[ExecuteProcess]:
    given = context.launch_configurations
    if not given["wearer"]:
        return []
    options = [f"--{name}={given[name]}" for name in GOAL if given[name]]
    options += [f"--{name}" for name in ("force", "json") if given.get(name, "").lower() == "true"]
    command = [sys.executable, "-m", "emg_teleop", "calibrate", "--attach", *options]
    ended = Shutdown(reason="the calibration ended")
    return [ExecuteProcess(cmd=command, name="calibrate", output="screen", on_exit=ended)]


def generate_launch_description() -> LaunchDescription:
    description = launch_description("calibrate", adjust=with_page)
    description.add_action(OpaqueFunction(function=send_goal))
    return description
