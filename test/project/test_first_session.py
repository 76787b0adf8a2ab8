"""The first-session page, followed word for word with its emulators."""

import contextlib
import json
import re
import shlex
import signal
from pathlib import Path

import pytest

from emg_ros import topics
from support.commands import emg_teleop
from support.runs import PATIENT, started
from support.waiting import wait_until

PAGE = (Path(__file__).parents[2] / "docs/first-session.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def commands(block):
    lines = (shlex.split(line, comments=True) for line in block.splitlines())
    # The page's own ports may be taken on this computer.
    return [["0" if word in ("8080", "5800") else word for word in words[1:]] for words in lines]


@contextlib.contextmanager
def driving(probe, command):
    """Until Ctrl-C. Gives the profile in use, and the states of the arm."""
    with started(*command, *PATIENT) as process:
        profiles, states = probe.listen(topics.PROFILE_INFO), probe.listen(topics.TELEOP_STATE)
        probe.listen(topics.ARBITER_STATE).wait_for(lambda state: state.neutral, timeout=60)
        yield Path(profiles.wait_for(lambda each: each.path).path), states
        process.send_signal(signal.SIGINT)
        assert process.wait(30) in (0, 130)


def close_the_hand(probe, states, enable):
    """Enables again if need be, since a busy computer may hold the emulator up."""
    cues, before = probe.publisher(topics.CUE, 1), states[-1].gripper

    def is_closing():
        enabled = states[-1].enabled
        cues.publish(topics.CUE.message_type(label="hand_close" * enabled, level="moderate"))
        if not enabled:
            emg_teleop(*enable, check=False)
        return states[-1].gripper > before + 0.1

    wait_until(is_closing, lambda: states[-1], 90)
    cues.publish(topics.CUE.message_type())
    states.wait_for_new(lambda state: not state.moving)


@pytest.mark.timeout(600)
def test_a_new_wearer_gets_from_nothing_to_driving_and_through_a_refit(
    probe, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    first_day, (practice,), (drive,), buttons, next_day, emulators = map(commands, blocks("sh"))
    doctor, calibrate = first_day
    with contextlib.ExitStack() as stack:
        myo, jaco = (
            json.loads(stack.enter_context(started(*command, "--json")).stdout.readline())
            for command in emulators
        )
        for name, value in myo["environment"].items():
            monkeypatch.setenv(name, value)
        port = jaco["options"][jaco["options"].index("--arm-port") + 1]
        Path("lab.yaml").write_text("".join(blocks("yaml")).replace("5800", port))

        # On a busy computer, `doctor` rightly objects to the emulator's pauses.
        assert re.search(r"signal level +[0-9]", emg_teleop(*doctor, check=False).stdout)
        emg_teleop(*calibrate, timeout=300)
        with driving(probe, practice) as (first_profile, states):
            assert states.wait_for().arm == "sim"

        with driving(probe, drive) as (_, states):
            assert not states.wait_for(lambda state: state.arm == "jaco").enabled
            enable, state, stop = buttons
            close_the_hand(probe, states, enable)
            assert "still: " in emg_teleop(*state).stdout
            emg_teleop(*stop)
            states.wait_for(lambda state: state.code == "stopped")

        refit, drive_again = next_day
        emg_teleop(*refit)
        with driving(probe, drive_again) as (profile, _):
            assert profile != first_profile
            assert "refit" in profile.name
