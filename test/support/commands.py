"""Runs the command line as a user would, in a process of its own."""

import subprocess
import sys

EMG_TELEOP = [sys.executable, "-P", "-m", "emg_teleop"]


def emg_teleop(*arguments, check=True, timeout=150, **options):
    result = subprocess.run(
        [*EMG_TELEOP, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
        **options,
    )
    if check:
        assert result.returncode == 0, result.stdout[-2000:] + result.stderr
    return result


def refusal(*arguments, **options):
    """The one message with which a command turns down bad input."""
    result = emg_teleop(*arguments, check=False, **options)
    assert result.returncode == 2, result.stdout + result.stderr
    assert result.stderr.count("error:") == 1, result.stderr
    assert "Traceback" not in result.stderr
    return result.stderr
