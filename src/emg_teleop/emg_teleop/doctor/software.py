"""Versions, and whether the libraries load."""

import importlib.util
import os
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from ctypes.util import find_library
from importlib import metadata
from typing import NamedTuple

from emg_ros.process import PACKAGE_NAMES, priority
from emg_ros.process.reach import describe_reach
from emg_teleop.doctor import Finding

IMPORT_TIMEOUT = 120.0
VERSIONS = ("emg-teleop", "numpy", "scipy", "scikit-learn", "mcap", "bleak", "pyserial", "pyusb")
NEEDED = {
    "aiohttp": "the web page",
    "bleak": "a Myo",
    "edfio": "EDF and BDF files",
    "mcap": "bags",
    "pywt": "wavelet features",
    "scipy": "filters",
    "serial": "a Myo's dongle",
    "sklearn": "the network methods",
    "usb": "a JACO",
    "zstandard": "bags",
}
"""By module. A colcon install does not bring them all."""
ROS_VARIABLES = (
    "ROS_DISTRO",
    "ROS_DOMAIN_ID",
    "ROS_AUTOMATIC_DISCOVERY_RANGE",
    "RMW_IMPLEMENTATION",
)


class Library(NamedTuple):
    name: str
    distribution: str
    statement: str
    """Python code that fails if the library is unusable."""
    needed_for: str = ""
    """Empty for what every run needs."""


LIBRARIES = (
    Library("rclpy", "ros-jazzy-rclpy", "import rclpy.node"),
    Library(
        "emg_teleop_msgs",
        "emg-teleop",
        "from emg_teleop_msgs.msg import EmgBlock; type(EmgBlock).__import_type_support__()",
    ),
    Library("torch", "torch", "import torch", "the ConvNet method"),
    Library(
        "kortex_api",
        "kortex_api",
        "import kortex_api, jaco_controller.backends.kortex.client as client; client.load_api()",
        "--arm kortex",
    ),
)


def check_software() -> list[Finding]:
    ros = [f"{name}={value}" for name, value in os.environ.items() if name in ROS_VARIABLES]
    findings = [
        Finding("system", platform.platform()),
        Finding("Python", platform.python_version()),
        *(Finding(name, _version(name) or "version unknown") for name in VERSIONS),
        *missing_packages(),
        Finding("libusb", find_library("usb-1.0") or "not installed (needed for --arm jaco)"),
        Finding("ROS settings", " ".join(sorted(ros))),
        Finding("reach", describe_reach(os.environ)),
        check_priority(),
    ]
    with ThreadPoolExecutor() as pool:
        return [*findings, *pool.map(check_library, LIBRARIES)]


def missing_packages() -> list[Finding]:
    return [
        Finding(name, "not installed", f"it is needed for {use}. Run: pip install {name}")
        for module, use in NEEDED.items()
        for name in [PACKAGE_NAMES.get(module, module)]
        if not importlib.util.find_spec(module)
    ]


def check_priority() -> Finding:
    """Its lack is no problem until the computer is busy, and most systems start without it."""
    trial = (
        "from emg_ros.process.priority import LEVELS, raise_priority\n"
        "print(raise_priority(max(LEVELS.values())))"
    )
    result = subprocess.run([sys.executable, "-P", "-c", trial], capture_output=True, text=True)
    granted = result.stdout.strip() or priority.ORDINARY
    if granted == priority.REAL_TIME:
        return Finding("priority", "real-time, for the control path")
    return Finding(
        "priority",
        f"{granted}: real-time priority is not allowed, so a busy computer can stop the arm. "
        f"{priority.REMEDY}.",
    )


def check_library(library: Library) -> Finding:
    """In a process of its own, since a broken extension can crash the one that imports it."""
    name = library.name
    try:
        result = subprocess.run(
            [sys.executable, "-P", "-c", library.statement],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=IMPORT_TIMEOUT,
        )
    except subprocess.TimeoutExpired:
        return Finding(name, "does not import", "importing it hangs. Install it again")
    if result.returncode == 0:
        return Finding(name, f"{_version(library.distribution)} imports".strip())
    error = (result.stderr.strip().splitlines() or [f"exit code {result.returncode}"])[-1]
    if library.needed_for and error.endswith(f"No module named '{name}'"):
        return Finding(name, f"not installed (needed for {library.needed_for})")
    remedy = f"Install it again: {library.needed_for or 'every node'} needs it"
    return Finding(name, "does not import", f"{error}. {remedy}")


def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""
