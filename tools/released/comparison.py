"""What a program that was written for a release would miss."""

from collections.abc import Iterator, Mapping

from tools.released import python_names
from tools.released.surface import REQUIRED

PYTHON = "python "


def losses(released: Mapping[str, str], present: Mapping[str, str]) -> Iterator[str]:
    """`present` holds all but the Python names, which are looked up by their released paths."""
    for name, old in released.items():
        is_python = name.startswith(PYTHON)
        new = python_names.parameters(name.removeprefix(PYTHON)) if is_python else present.get(name)
        if new is None:
            if not name.endswith(f" {REQUIRED}"):
                yield f"{name} is gone"
        elif not (python_names.accepts(new, old) if is_python else _covers(name, new, old)):
            yield f"{name} was '{old}' and is '{new}'"
    for name in present.keys() - released.keys():
        if name.endswith(f" {REQUIRED}") and " ".join(name.split()[:2]) in released:
            yield f"{name.removesuffix(REQUIRED)}was not required"


def _covers(name: str, new: str, old: str) -> bool:
    # Even an added field changes a message's type hash, so only commands may take more.
    return set(old.split()) <= set(new.split()) if name.startswith("command ") else new == old
