"""The checks behind the `doctor` command."""

from typing import NamedTuple


class Finding(NamedTuple):
    name: str
    value: str
    problem: str = ""
    """What is wrong and what to do about it; empty when nothing is."""
