"""Imports the optional libraries, which a clone installs when they are first needed."""

import importlib
import os
import subprocess
import sys
from types import ModuleType

from emg_core.errors import UserError

INSTALLER = "EMG_TELEOP_INSTALLER"
"""Set by `./run`, to the script that adds an extra to its own environment."""


def require(module: str, extra: str) -> ModuleType:
    """`extra` is the name under which pyproject.toml lists the library that has `module`."""
    try:
        return _load(module)
    except ModuleNotFoundError as error:
        missing = error.name or module
    if installer := os.environ.get(INSTALLER):
        if subprocess.run([sys.executable, "-S", installer, extra]).returncode:
            raise UserError(f"the '{extra}' extra could not be installed.")
        importlib.invalidate_caches()
        try:
            return _load(module)
        except ModuleNotFoundError as error:
            missing = error.name or module
    raise UserError(
        f"this needs the Python package '{missing}', which is not installed. In a clone of "
        f"emg-teleop, run: pip install '.[{extra}]'"
    )


def _load(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError:
        raise
    except (ImportError, OSError, RuntimeError) as error:  # a compiled part that does not load
        raise UserError(f"'{module}' is installed but does not load: {error}") from error
