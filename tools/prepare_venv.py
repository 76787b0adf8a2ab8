"""Make .venv and keep it up to date, redoing only the steps whose inputs changed.

Any Python 3 may start this file, so that an old one gets advice and not a syntax error.
"""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PIP_INSTALL = [str(VENV / "bin/python"), "-m", "pip", "install", "--no-compile"]
WITH_ROS = "install ROS 2 Jazzy and build with colcon (docs/install.md)"


def platform_problem() -> str | None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return (
            f"the ROS 2 wheels exist for x86-64 Linux only, and this is {platform.system()} on "
            f"{platform.machine()}. On this computer, {WITH_ROS}."
        )
    if tuple(map(int, platform.python_version_tuple()[:2])) < (3, 11):
        return (
            f"Python {platform.python_version()} is too old. Install 3.11 or later, and name it "
            "if it is not the default: EMG_TELEOP_PYTHON=python3.12 ./run demo"
        )
    return None


def compiler_problem() -> str | None:
    if not shutil.which(os.environ.get("CXX", "c++")):
        missing = "a C++ compiler"
    elif not Path(sysconfig.get_path("include"), "Python.h").exists():
        missing = "Python's header files"
    else:
        return None
    return (
        f"generating the ROS messages needs {missing}. "
        "On Debian or Ubuntu: sudo apt install g++ python3-dev python3-venv"
    )


def refuse(problem: str | None) -> None:
    if problem:
        sys.exit(f"run: {problem}")


def digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()


def is_done(name: str, inputs: str) -> bool:
    stamp = VENV / f".done-{name}"
    return stamp.exists() and stamp.read_text() == inputs


def step(name: str, inputs: str, doing: str, command: list[str], remedy: str) -> None:
    if is_done(name, inputs):
        return
    print(f"run: {doing} ...", end="", file=sys.stderr, flush=True)
    started = time.monotonic()
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if result.returncode:
        log = VENV / "setup.log"
        log.write_text(result.stdout)
        ending = "\n".join(result.stdout.splitlines()[-12:])
        sys.exit(f" failed\n{ending}\nrun: {remedy} The whole output is in {log}.")
    print(f" {time.monotonic() - started:.0f} s", file=sys.stderr)
    (VENV / f".done-{name}").write_text(inputs)


def prepare(extras: list[str]) -> None:
    refuse(platform_problem())
    import fcntl
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    requirements = project["build-system"]["requires"] + project["project"]["dependencies"]
    interface_files = sorted(path for path in (ROOT / "msg").rglob("*") if path.is_file())
    interfaces = digest(
        [
            project["project"]["version"],
            project["tool"]["hatch"],
            *((path, path.read_bytes()) for path in interface_files),
            (ROOT / "tools/wheel_hook.py").read_bytes(),
        ]
    )
    if not is_done("interfaces", interfaces):
        refuse(compiler_problem())
    VENV.mkdir(exist_ok=True)
    with open(VENV / ".lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        offline = f"Check the network connection, or {WITH_ROS}."
        step(
            "venv",
            "made",
            "making .venv",
            [sys.executable, "-m", "venv", str(VENV)],
            "On Debian or Ubuntu: sudo apt install python3-venv, then remove .venv.",
        )
        step(
            "requirements",
            digest(requirements),
            "installing ROS 2 Jazzy and the other packages (under a minute)",
            [*PIP_INSTALL, *requirements],
            offline,
        )
        step(
            "interfaces",
            interfaces,
            "generating the ROS messages",
            [*PIP_INSTALL, "--no-build-isolation", "--no-deps", "--editable", str(ROOT)],
            "Remove .venv and try again.",
        )
        for extra in extras:
            wanted = project["project"]["optional-dependencies"][extra]
            doing = f"installing the {extra} packages"
            step(extra, digest(wanted), doing, [*PIP_INSTALL, *wanted], offline)


if __name__ == "__main__":
    try:
        prepare(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
