"""Lets the control path run ahead of other programs, where the system allows it."""

import contextlib
import os
import resource
import signal
import sys
from collections.abc import Callable

LEVELS = {"source": 10, "recognizer": 10, "arbiter": 11, "controller": 12}
"""Far below the kernel's own threads. A stage that is swamped cannot hold up the watchdogs."""
NICENESS = -10
LONGEST_BURST = 2.0
"""Seconds that a thread may compute without a pause before the process loses its priority."""
REAL_TIME, RAISED, ORDINARY = "real-time", "raised", "ordinary"
REMEDY = (
    f"Add the line 'USER - rtprio {max(LEVELS.values())}', with your user name, to "
    "/etc/security/limits.conf, and log in again"
)


def raise_priority(level: int) -> str:
    """For every thread, the middleware's too, and for those to come. Returns what was granted."""
    if sys.platform != "linux":
        return ORDINARY
    if _for_each_thread(lambda thread: _schedule(thread, os.SCHED_RR, level)):
        _guard_against_spinning()
        return REAL_TIME
    if _for_each_thread(lambda thread: os.setpriority(os.PRIO_PROCESS, thread, NICENESS)):
        return RAISED
    return ORDINARY


def _guard_against_spinning() -> None:
    """A real-time thread in an endless loop would freeze the computer."""

    def step_down(*_: object) -> None:
        _for_each_thread(lambda thread: _schedule(thread, os.SCHED_OTHER, 0))

    signal.signal(signal.SIGXCPU, step_down)
    hard = resource.getrlimit(resource.RLIMIT_RTTIME)[1]
    with contextlib.suppress(ValueError, OSError):  # a stricter limit is already in force
        resource.setrlimit(resource.RLIMIT_RTTIME, (round(LONGEST_BURST * 1e6), hard))


def _schedule(thread: int, policy: int, level: int) -> None:
    os.sched_setscheduler(thread, policy, os.sched_param(level))


def _for_each_thread(change: Callable[[int], None]) -> bool:
    try:
        for thread in os.listdir("/proc/self/task"):
            with contextlib.suppress(ProcessLookupError):
                change(int(thread))
    except OSError:
        return False
    return True
