"""Runs LibEMG, the peer, in an environment of its own: it needs another NumPy, and much else."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

REQUIREMENT = "libemg==2.0.3"


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "emg-teleop"


def peer_python() -> Path:
    """The one that EMG_TELEOP_PEER names, or else one that is installed on first use."""
    if named := os.environ.get("EMG_TELEOP_PEER"):
        return Path(named)
    folder = cache_folder() / REQUIREMENT.replace("==", "-")
    python, finished = folder / "bin/python", folder / "installed"
    if not finished.exists():
        print(f"Installing {REQUIREMENT} into {folder}.", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        if subprocess.call([python, "-I", "-m", "pip", "install", "--quiet", REQUIREMENT]):
            sys.exit("error: LibEMG did not install. Set EMG_TELEOP_PEER to a Python that has it.")
        finished.touch()
    return python


class Peer:
    """A running libemg_side.py. It stays up, so that its timings can alternate with ours."""

    def __enter__(self) -> "Peer":
        self._process = subprocess.Popen(
            [peer_python(), "-I", Path(__file__).with_name("libemg_side.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()

    def ask(self, job: str, arrays: Mapping[str, Any], **arguments: object) -> Any:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        with tempfile.NamedTemporaryFile(suffix=".npz") as file:
            np.savez(file.name, **arrays)
            print(json.dumps([job, file.name, arguments]), file=requests, flush=True)
            return json.loads(answers.readline() or sys.exit("error: LibEMG ended early."))
