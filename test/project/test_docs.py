"""The manual's commands parse, those marked as tested run, and its links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks.__main__ import benchmarks
from emg_core.recordings.tables.table_writer import write_table
from emg_drivers.synthetic import training_recording
from emg_teleop import cli
from jaco_controller.arm import Motion
from support.commands import EMG_TELEOP
from tools.released.python_names import offered_on, parameters

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(<!-- tested -->\n+)? *```sh\n(.*?)```", re.DOTALL)
OWN_COMMAND = re.compile(r"(?:\w+=\S+ +)*(?:\./run|emg-teleop) +(.*)")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def commands(page):
    for _, block in BLOCK.findall(page.read_text()):
        for line in block.replace("\\\n", " ").splitlines():
            if found := OWN_COMMAND.fullmatch(line.strip()):
                yield shlex.split(re.split(r" [|>&]", found[1])[0], comments=True)


def runnable(page):
    return [block for marked, block in BLOCK.findall(page.read_text()) if marked]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_every_command_parses(page):
    for name, *arguments in commands(page):
        if name == "benchmark":
            assert set(arguments[:1]) <= {"all", *benchmarks()}
        elif name != "test" and "--help" not in (name, *arguments):
            parser = cli.command_parser(name)
            if "--config" in arguments:  # the set-up may give what is required
                for action in parser._actions:
                    action.required &= not action.option_strings
            parser.parse_args(arguments)


@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=lambda page: page.stem)
def test_the_marked_commands_run(page, tmp_path, domain, data):
    script = "\n".join(runnable(page))
    if "EMG_TELEOP_DATA" in script:
        data("myo-armband")
    (tmp_path / ".venv/bin").mkdir(parents=True)
    programs = {"run": EMG_TELEOP, "emg-teleop": EMG_TELEOP, ".venv/bin/python": [sys.executable]}
    for name, command in programs.items():
        (tmp_path / name).write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
        (tmp_path / name).chmod(0o755)
    result = subprocess.run(
        ["bash", "-exc", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr[-3000:]


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for seed, day in enumerate(("monday", "tuesday", "wednesday")):
        write_table(training_recording(seed=seed), Path(f"{day}.csv"))
    page, names = ROOT / "docs/python.md", {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)), names)
    assert "hand_close 0." in capsys.readouterr().out
    assert [name for name in offered_on(page) if parameters(name) is None] == []

    source, blocks = names["Noise"](None), []
    source.run(SimpleNamespace(on_emg=lambda block: (blocks.append(block), source.stopping.set())))
    assert blocks[0].samples.shape == (10, 8)
    names["open_arm"](None, None).send(Motion(gripper=1.0), 0.0)
    assert capsys.readouterr().out == "(0.0, 0.0, 0.0) 1.0\n"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_node_reference_is_what_the_code_says(domain):
    generated = subprocess.check_output(
        [sys.executable, ROOT / "tools/node_reference.py"], text=True
    )
    assert (ROOT / "docs/nodes.md").read_text() == generated, "see the comment at its top"
