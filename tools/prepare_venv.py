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
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PIP_INSTALL = [str(VENV / "bin/python"), "-m", "pip", "install", "--no-compile"]
PIP_INSTALL += ["--disable-pip-version-check"]
WITH_ROS = "install ROS 2 Jazzy and build with colcon (docs/install.md)"
START_OVER = "Remove .venv and try again."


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


class Step(NamedTuple):
    name: str
    inputs: str
    command: list[str]
    remedy: str


def run_steps(doing: str, *steps: Step) -> None:
    """Runs, side by side, those whose inputs have changed."""
    due = [step for step in steps if not is_done(step.name, step.inputs)]
    if not due:
        return
    from concurrent.futures import ThreadPoolExecutor

    print(f"run: {doing} ...", end="", file=sys.stderr, flush=True)
    started = time.monotonic()
    with ThreadPoolExecutor(len(due)) as pool:
        failures = [failure for failure in pool.map(attempt, due) if failure]
    if failures:
        sys.exit(failures[0])
    print(f" {time.monotonic() - started:.0f} s", file=sys.stderr)


def attempt(step: Step) -> str:
    """Empty on success, else what to tell the user."""
    result = subprocess.run(
        step.command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=dict(os.environ, EMG_TELEOP_OWN_INTERFACES_ONLY="1"),
    )
    if result.returncode:
        log = VENV / f"{step.name}.log"
        log.write_text(result.stdout)
        ending = "\n".join(result.stdout.splitlines()[-12:])
        return f" failed\n{ending}\nrun: {step.remedy} The whole output is in {log}."
    (VENV / f".done-{step.name}").write_text(step.inputs)
    return ""


def packages(name: str, wanted: list[str]) -> Step:
    remedy = f"Check the network connection, or {WITH_ROS}."
    return Step(name, digest(wanted), [*PIP_INSTALL, *wanted], remedy)


def contents(folder: Path) -> list[tuple[Path, bytes]]:
    return [(path, path.read_bytes()) for path in sorted(folder.rglob("*")) if path.is_file()]


def upstream_types(name: str) -> Step:
    inputs = digest(text for _, text in contents(ROOT / "interfaces" / name))
    command = [str(VENV / "bin/python"), str(ROOT / "tools/interface_build.py"), name]
    return Step(name, inputs, command, START_OVER)


def remove_unused_programs() -> None:
    """CMake's wheel brings two that no build here calls, of 20 MB each."""
    for folder in (VENV / "bin", *VENV.glob("lib/python3*/site-packages/cmake/data/bin")):
        for name in ("cpack", "ctest"):
            (folder / name).unlink(missing_ok=True)


def prepare(extras: list[str]) -> None:
    """`extras` are those of pyproject.toml, "all" of them, or packages of interfaces/."""
    refuse(platform_problem())
    import fcntl
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    optional = project["project"]["optional-dependencies"]
    hook = (ROOT / "tools/wheel_hook.py").read_bytes()
    own_types = Step(
        "interfaces",
        digest(
            [project["project"]["version"], project["tool"]["hatch"], *contents(ROOT / "msg"), hook]
        ),
        [*PIP_INSTALL, "--no-build-isolation", "--no-deps", "--editable", str(ROOT)],
        START_OVER,
    )
    if not is_done(own_types.name, own_types.inputs):
        refuse(compiler_problem())
    # But for PyTorch, which is gigabytes unless its CPU build is chosen.
    optional["all"] = [each for extra in optional if extra != "cnn" for each in optional[extra]]
    VENV.mkdir(exist_ok=True)
    with open(VENV / ".lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        remedy = "On Debian or Ubuntu: sudo apt install python3-venv, then remove .venv."
        run_steps(
            "making .venv", Step("venv", "made", [sys.executable, "-m", "venv", str(VENV)], remedy)
        )
        for_building = project["build-system"]["requires"]
        run_steps("installing ROS 2 Jazzy", packages("build-tools", for_building))
        remove_unused_programs()
        run_steps(
            "generating the ROS messages, and installing the other packages",
            own_types,
            upstream_types("tf2_msgs"),
            packages("requirements", for_building + project["project"]["dependencies"]),
        )
        steps = (packages(e, optional[e]) if e in optional else upstream_types(e) for e in extras)
        run_steps(f"installing the optional packages: {', '.join(extras)}", *steps)


if __name__ == "__main__":
    try:
        prepare(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
