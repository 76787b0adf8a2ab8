"""A command that runs a graph in the foreground, and what it leaves behind."""

import contextlib
import subprocess
from pathlib import Path

from emg_core.profile import save_profile
from emg_core.training import train
from emg_drivers.synthetic import training_recording
from support.commands import EMG_TELEOP

# For tests of anything but the timeouts, which a busy computer would trip.
PATIENT = ("--set", "arbiter.timeout=2", "--set", "controller.timeout=2")
PATIENT_PARAMETERS = {"arbiter": {"timeout": 2.0}, "controller": {"timeout": 2.0}}


def synthetic_profile(folder, **recording):
    path = Path(folder, "synthetic.profile")
    save_profile(train([training_recording(**recording)]), path)
    return path


@contextlib.contextmanager
def started(*arguments, **options):
    """Yields the Popen. Its output, both streams in one, can be read once it has ended."""
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "text": True} | options
    command = [*EMG_TELEOP, *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.STDOUT, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            if process.stdout:
                print(process.stdout.read())  # pytest shows it on a failure


def proc_text(path):
    """Empty if the process or thread has just ended."""
    try:
        return Path(path).read_text()
    except (FileNotFoundError, ProcessLookupError):
        return ""


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return [int(child) for task in tasks for child in proc_text(task / "children").split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
