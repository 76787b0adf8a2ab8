"""Nougarou's whole system: an 8 × 8 grid at 2048 Hz, through the separate processes."""

import os
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from emg_core.recordings.bags.bag import read_messages
from emg_core.recordings.bags.writer import write_bag
from emg_drivers.synthetic import training_recording
from support.commands import emg_teleop
from support.domains import reserved_domain
from support.runs import PATIENT

RATE, REST, HOLD = 2048, 0.4, 0.9
# Table 1 of the paper: the place in a twist, and the sign. Turns are about the hand's own axes.
MOTIONS = {
    "wrist_flexion": (0, +1),
    "wrist_extension": (0, -1),
    "wrist_flexion_fingers_extension": (1, +1),
    "fingers_extension": (1, -1),
    "radial_deviation": (2, +1),
    "ulnar_deviation": (2, -1),
    "pinch_little": (3, +1),
    "pinch_ring": (3, -1),
    "pinch_middle": (4, +1),
    "pinch_index": (4, -1),
    "index_over_middle": (5, +1),
    "middle_over_index": (5, -1),
}
HOME = "thumb_index_little_extension"
STEPS = {**dict.fromkeys([*MOTIONS, "hand_close"], HOLD), "hand_open": 1.4, HOME: 2.6}


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder, setup = tmp_path_factory.mktemp("sixteen"), ("--config", "nougarou16")
    source = training_recording("elsch064nm3", RATE, list(STEPS), repetitions=3, seconds=1)
    write_bag(source, folder / "training")
    emg_teleop("train", folder / "training", *setup, "-o", folder / "a.profile")
    steps, spans, now = [], {}, 0.0
    for gesture, seconds in STEPS.items():
        steps += [{"seconds": REST}, {"seconds": seconds, "gesture": gesture, "effort": 0.8}]
        spans[gesture] = (now + REST, now := now + REST + seconds)
    (folder / "script.yaml").write_text(yaml.dump({"steps": [*steps, {"seconds": 1}]}))
    with reserved_domain() as domain:
        emg_teleop(
            *("run", *setup, "--source", "synthetic", "--profile", folder / "a.profile"),
            *("--set", f"source.synthetic.script={folder / 'script.yaml'}"),
            *("--set", "source.synthetic.loop=false", "--arm", "sim", "--record", folder / "bag"),
            *PATIENT,
            env=os.environ | {"ROS_DOMAIN_ID": str(domain)},
        )
    topics = {}
    for topic in ("gesture", "arm/pose", "teleop/state"):
        topics[topic] = [message for *_, message in read_messages(folder / "bag", [topic])]
    first = topics["gesture"][0]
    return SimpleNamespace(topics=topics, spans=spans, start=stamp(first) - first.end_index / RATE)


def stamp(message):
    return message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec


def around(session, topic, gesture):
    """From the gesture's start to that of the next."""
    start, stop = (session.start + each for each in session.spans[gesture])
    return [each for each in session.topics[topic] if start <= stamp(each) <= stop + REST]


def travel(session, gesture):
    first, *_, last = (each.pose for each in around(session, "arm/pose", gesture))
    before, after = (
        Rotation.from_quat([getattr(pose.orientation, part) for part in "xyzw"])
        for pose in (first, last)
    )
    moved = [getattr(last.position, axis) - getattr(first.position, axis) for axis in "xyz"]
    return np.array([*moved, *(before.inv() * after).as_rotvec()])


@pytest.mark.parametrize("gesture", MOTIONS)
def test_each_movement_drives_its_own_axis(session, gesture):
    (axis, sign), moved = MOTIONS[gesture], travel(session, gesture)
    assert sign * moved[axis] > 0.02
    assert np.abs(np.delete(moved, axis)).max() < 0.25 * abs(moved[axis])


@pytest.mark.parametrize(("gesture", "sign"), [("hand_close", +1), ("hand_open", -1)])
def test_the_hand_closes_and_opens(session, gesture, sign):
    first, *_, last = around(session, "teleop/state", gesture)
    assert sign * (last.gripper - first.gripper) > 0.05


def test_the_held_home_movement_alone_sends_the_arm_home(session):
    homing = [
        each for each in STEPS if any(s.homing for s in around(session, "teleop/state", each))
    ]
    assert homing == [HOME]


def test_rest_and_each_movement_are_acted_on_in_turn_and_nothing_else(session):
    labels = [each.label for each in session.topics["gesture"]]
    turns = [label for at, label in enumerate(labels) if not at or label != labels[at - 1]]
    assert turns == [*(label for gesture in STEPS for label in ("rest", gesture)), "rest"]
