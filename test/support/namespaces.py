"""Runs checks in a network namespace of their own, where nothing but loopback exists."""

import os
import socket
import subprocess
import sys

import pytest

UNSHARE = ["unshare", "--map-root-user", "--net"]
IN_NAMESPACE = [*UNSHARE, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def run_isolated(path):
    """A file of checks for a library that searches the network, or listens on all of it."""
    try:
        subprocess.run([*IN_NAMESPACE, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs unshare and ip, and leave to make a network namespace")
    command = [*IN_NAMESPACE, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", path]
    ours = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    result = subprocess.run(command, env=ours, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-2000:]


def assert_isolated():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this through run_isolated"
