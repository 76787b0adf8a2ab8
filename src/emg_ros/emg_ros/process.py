"""Process-wide set-up that has to come before rclpy and NumPy start their threads."""

import contextlib
import ctypes
import os
import signal
import sys

PR_SET_PDEATHSIG = 1

DEFAULT_ENVIRONMENT = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    # The matrices are small, and idle BLAS threads spin.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
}
# Fast DDS has two names for this, and a file of the user's own wins under either.
if "FASTDDS_DEFAULT_PROFILES_FILE" not in os.environ:
    DEFAULT_ENVIRONMENT["FASTRTPS_DEFAULT_PROFILES_FILE"] = os.path.join(
        os.path.dirname(__file__), "fastdds.xml"
    )


def apply_default_environment() -> None:
    for name, value in DEFAULT_ENVIRONMENT.items():
        os.environ.setdefault(name, value)


def end_with_parent() -> None:
    """Have the kernel send SIGTERM when the parent dies, however it dies."""
    if sys.platform != "linux":
        return
    parent = int(os.environ.pop("EMG_TELEOP_PARENT", os.getppid()))
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:  # it died while this process was starting
        os.kill(os.getpid(), signal.SIGTERM)
