import importlib.util
import shutil

import pytest

NEEDS_LAUNCH = pytest.mark.skipif(
    not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")),
    reason="needs a ROS 2 install with launch_ros, and this workspace built by colcon",
)
