"""Process-wide set-up that has to come before rclpy and NumPy start their threads."""

import contextlib
import ctypes
import os
import signal
import sys
from collections.abc import Mapping

PR_SET_PDEATHSIG = 1
DDS_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE"


def default_environment(given: Mapping[str, str]) -> dict[str, str]:
    """What to add to an environment. Whatever it has already wins."""
    reach = given.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "LOCALHOST"
    defaults = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": reach,
        # The matrices are small, and idle BLAS threads spin.
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    }
    missing = {name: value for name, value in defaults.items() if not given.get(name)}
    # Ours is chosen afresh, since a parent's choice was for its own discovery settings.
    folder, chosen = os.path.dirname(__file__), given.get(DDS_PROFILES)
    is_users = chosen and os.path.dirname(chosen) != folder
    if not (is_users or given.get("FASTDDS_DEFAULT_PROFILES_FILE")):
        local = reach == "LOCALHOST" and not given.get("ROS_STATIC_PEERS")
        missing[DDS_PROFILES] = os.path.join(folder, f"fastdds{'_local' * local}.xml")
    return missing


def apply_default_environment() -> None:
    os.environ.update(default_environment(os.environ))


def end_with_parent() -> None:
    """Have the kernel send SIGTERM when the parent dies, however it dies."""
    if sys.platform != "linux":
        return
    parent = int(os.environ.pop("EMG_TELEOP_PARENT", os.getppid()))
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:  # it died while this process was starting
        os.kill(os.getpid(), signal.SIGTERM)
