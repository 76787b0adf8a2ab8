"""Process-wide set-up that has to come before rclpy and NumPy start their threads."""

import contextlib
import ctypes
import os
import signal
import sys
from collections.abc import Mapping

from emg_ros.process.reach import DDS_PROFILES, reach_environment

__all__ = [
    "DDS_PROFILES",
    "apply_default_environment",
    "default_environment",
    "end_with_parent",
    "missing_package",
]

PR_SET_PDEATHSIG = 1
# The matrices are small, and idle BLAS threads spin.
ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")
PACKAGE_NAMES = {
    "pywt": "PyWavelets",
    "sklearn": "scikit-learn",
    "serial": "pyserial",
    "usb": "pyusb",
}


def default_environment(given: Mapping[str, str], *, real_arm: bool = False) -> dict[str, str]:
    """What to add to an environment, or change in it."""
    threads = {name: "1" for name in ONE_THREAD if not given.get(name)}
    return threads | reach_environment(given, real_arm=real_arm)


def apply_default_environment() -> None:
    os.environ.update(default_environment(os.environ))


def missing_package(error: ModuleNotFoundError) -> str:
    """rosdep has no key for some of the libraries, so a colcon install may lack them."""
    module = (error.name or "").partition(".")[0]
    return (
        f"this needs the Python package '{PACKAGE_NAMES.get(module, module)}', which is not "
        "installed. Install it with pip or apt; 'emg-teleop doctor' lists all that is missing."
    )


def end_with_parent() -> None:
    """Have the kernel send SIGTERM when the parent dies, however it dies."""
    if sys.platform != "linux":
        return
    parent = int(os.environ.pop("EMG_TELEOP_PARENT", os.getppid()))
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:  # it died while this process was starting
        os.kill(os.getpid(), signal.SIGTERM)
