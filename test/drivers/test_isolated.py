"""Each library that may search the network gets a process and a network namespace of its own."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from support.namespaces import run_isolated


@pytest.mark.usefixtures("domain")
@pytest.mark.parametrize(
    ("library", "checks"),
    [
        ("pylsl", "streams/lsl_checks.py"),
        ("mindrove", "boards/mindrove_checks.py"),
        ("brainflow", "boards/brainflow_checks.py"),
    ],
)
def test_the_source_with_its_real_library(library, checks):
    if not find_spec(library):
        pytest.skip(f"needs {library}")
    run_isolated(Path(__file__).parent / checks)
