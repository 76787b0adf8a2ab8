"""Programs that were written against a release keep working."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from emg_core import moved
from emg_teleop.commands import predict
from tools.released import python_names, surface
from tools.released.comparison import losses

ROOT = Path(__file__).parents[2]
FIRST = json.loads((ROOT / "test/released/b65c4f0.json").read_text())


def released(start):
    return {name: value for name, value in FIRST.items() if name.startswith(start)}


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)


def test_nothing_that_was_released_is_lost(domain):
    result = python("-m", "tools.released", "check")
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_guard_notices_a_lost_flag_and_one_that_is_newly_required(monkeypatch):
    def add_arguments(parser, original=predict.add_arguments):
        original(parser)
        parser._actions[:] = [each for each in parser._actions if each.dest != "rate"]
        parser.add_argument("--consent", required=True)

    monkeypatch.setattr(predict, "add_arguments", add_arguments)
    assert list(losses(released("command "), dict(surface.commands()))) == [
        "command predict --rate is gone",
        "command predict --consent was not required",
    ]


def test_the_guard_notices_a_renamed_argument(monkeypatch):
    from emg_core import profile

    def load_profile(file): ...

    load_profile.__module__ = profile.__name__
    monkeypatch.setattr(profile, "load_profile", load_profile)
    assert list(losses(released("python emg_core.profile:"), {})) == [
        "python emg_core.profile:load_profile was '(path)' and is '(file)'"
    ]


def test_the_guard_notices_a_new_field_in_a_message():
    cue = released("interface msg/Cue")
    assert len(list(losses(cue, {name: f"{cue[name]}; bool more" for name in cue}))) == 1


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        ("(a, b=, *, c)", True),
        ("(a=, b=, d=, *, c=, e=)", True),
        ("(a, b=, c=)", True),
        ("(a, b, *, c)", False),
        ("(a, d=, b=, *, c)", False),
        ("(a, *, b=, c)", False),
        ("(a, b=, *, c, d)", False),
        ("(a, b=)", False),
        ("", False),
    ],
)
def test_parameters_may_only_grow_in_ways_that_no_caller_notices(new, accepted):
    assert python_names.accepts(new, "(a, b=, *, c)") == accepted


def test_an_old_path_gives_the_very_module_and_runs_as_a_program():
    program = (
        "import jaco_controller.jaco.protocol, emg_core.recordings.cdr as cdr\n"
        "from emg_core import filters\n"
        "import jaco_controller.backends.jaco.protocol as new, emg_core.signal.filters\n"
        "assert jaco_controller.jaco.protocol is new and filters is emg_core.signal.filters\n"
        "import runpy; assert 'Bounds' in runpy.run_module('emg_core.limits')['__doc__']"
    )
    result = python("-c", program)
    assert result.returncode == 0, result.stderr


def test_the_project_itself_uses_no_old_path():
    patterns = [word for old in moved.MODULES for word in ("-e", old)]
    found = subprocess.run(
        ["grep", "-rnwIF", *patterns, "src", "benchmarks", "launch", "docs", "--exclude=moved.py"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert (found.stdout, found.stderr) == ("", "")
