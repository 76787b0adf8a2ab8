"""Play the sensor topics of `bag` through the graph. `record` names a new bag for the result."""

from launch import LaunchDescription

from emg_teleop.bringup.launching import Arguments, launch_description


def bag_as_source(arguments: Arguments) -> Arguments:
    others = {name: text for name, text in arguments.items() if name != "bag"}
    return others | {"source": f"replay:{arguments['bag']}"} if "bag" in arguments else others


def generate_launch_description() -> LaunchDescription:
    return launch_description("run", extra={"bag": "bag or table to play"}, adjust=bag_as_source)
