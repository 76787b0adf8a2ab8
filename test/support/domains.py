import contextlib
import fcntl
import itertools
import os
import tempfile
from pathlib import Path

# Above 100 a domain's ports reach into Linux's ephemeral range.
DOMAINS = range(20, 100)
_turn = itertools.count(os.getpid())


@contextlib.contextmanager
def reserved_domain():
    """A ROS domain id, locked against other test runs on this computer."""
    for _ in DOMAINS:
        number = DOMAINS[next(_turn) % len(DOMAINS)]
        with open(Path(tempfile.gettempdir(), f"emg-teleop-{os.getuid()}-{number}.lock"), "w") as f:
            try:
                fcntl.flock(f, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield number
            return
    raise RuntimeError("every test domain is in use")
