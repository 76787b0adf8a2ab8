"""`add` records the checked-out commit as a release. `check` prints what releases have lost."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from emg_ros.process import apply_default_environment
from tools.released import python_names, surface
from tools.released.comparison import PYTHON, losses

ROOT = Path(__file__).resolve().parents[2]
RELEASES = ROOT / "test/released"


def add() -> int:
    if _git("status", "--porcelain", "--untracked-files=no"):
        sys.exit("Commit your changes first: a release is a commit.")
    offered = python_names.offered_on(ROOT / "docs/python.md")
    names = {member for name in offered for member in python_names.with_members(name)}
    entries = surface.present(ROOT) | {PYTHON + n: python_names.parameters(n) for n in names}
    path = RELEASES / f"{_git('rev-parse', '--short=7', 'HEAD')}.json"
    path.write_text(json.dumps(entries, indent=0, sort_keys=True) + "\n")
    print(f"{path.relative_to(ROOT)} lists {len(entries)} things. Commit it.")
    return 0


def check() -> int:
    present = surface.present(ROOT)
    found = [
        f"{path.stem}: {loss}"
        for path in sorted(RELEASES.glob("*.json"))
        for loss in losses(json.loads(path.read_text()), present)
    ]
    print("\n".join(found) or "All that was released is still there.")
    return bool(found)


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.released", description=__doc__)
    parser.add_argument("what", choices=("add", "check"))
    apply_default_environment()
    sys.exit(add() if parser.parse_args().what == "add" else check())
