"""Runs the named benchmarks, or all of them, one after another."""

import ast
import subprocess
import sys
from pathlib import Path

from emg_core.errors import unknown_name


def benchmarks() -> dict[str, str]:
    """The modules here that can be run, each with the first line of its description."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
        module = ast.parse(path.read_text())
        if any(getattr(node, "name", "") == "main" for node in module.body):
            found[path.stem] = (ast.get_docstring(module) or "").partition("\n")[0]
    return found


def main(arguments: list[str]) -> int:
    known = benchmarks()
    if not arguments or arguments[0] in ("-h", "--help"):
        print("usage: ./run benchmark all | NAME... | NAME OPTION...\n")
        print(*(f"  {name:<16} {about}" for name, about in known.items()), sep="\n")
        return 0
    if arguments[0] not in (*known, "all"):
        print(f"error: {unknown_name('benchmark', arguments[0], known)}", file=sys.stderr)
        return 2
    if arguments == ["all"]:
        arguments = list(known)
    runs = [[name] for name in arguments] if set(arguments) <= known.keys() else [arguments]
    failed = False
    for name, *options in runs:
        print(f"\n## {name}\n", flush=True)
        failed |= bool(subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *options]))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
