"""One person's real EMG, through the separate processes, into the simulated arm."""

import csv
import io
import os
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from emg_core.recordings import open_recording
from emg_core.recordings.bags.bag import read_messages
from support.commands import emg_teleop
from support.domains import reserved_domain
from support.runs import PATIENT
from support.wearer import band_orientation

RATE = 200
REST, HOLD = 0.8, 1.5
# Axis of the tool frame and sign, as the mapping myo_imu has them.
TURNS = {
    "wrist_flexion": (1, +1),
    "wrist_extension": (1, -1),
    "radial_deviation": (0, -1),
    "ulnar_deviation": (0, +1),
}
GRIPS = {"hand_close": +1, "hand_open": -1}
STEPS = [*((gesture, 0) for gesture in [*TURNS, *GRIPS]), ("wrist_flexion", 30)]
"""Gesture, and how many degrees the forearm points to the left meanwhile."""


def write_table(path, test_folder):
    """The data set has no IMU, so only the orientation is made up."""
    recording = open_recording(test_folder)
    samples = np.concatenate([block.samples for block in recording.blocks()])
    unused = {}
    for segment in recording.segments:
        unused.setdefault(segment.label, []).extend(samples[segment.start + RATE : segment.stop])
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow([*(f"emg{number}" for number in range(8)), "qx", "qy", "qz", "qw"])
        for gesture, left in STEPS:
            for label, seconds, angle in (("rest", REST, 0), (gesture, HOLD, left)):
                orientation = band_orientation(angle, heading=170)
                for _ in range(round(seconds * RATE)):
                    rows.writerow([*unused[label].pop(0).astype(int), *orientation])


def replay(source, profile, bag):
    with reserved_domain() as domain:
        emg_teleop(
            *("run", "--source", f"replay:{source}", "--profile", profile, "--arm", "sim"),
            *("--mapping", "myo_imu", "--record", bag, *PATIENT),
            env=os.environ | {"ROS_DOMAIN_ID": str(domain)},
        )


@pytest.fixture(scope="module")
def session(data, tmp_path_factory):
    person, folder = data("myo-armband") / "EvaluationDataset/Male0", tmp_path_factory.mktemp("run")
    paths = SimpleNamespace(
        profile=folder / "male0.profile", table=folder / "test1.csv", bag=folder / "bag"
    )
    emg_teleop("train", person / "training0", "-o", paths.profile)
    write_table(paths.table, person / "Test1")
    replay(paths.table, paths.profile, paths.bag)
    return paths


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


def messages(bag, topic):
    return [message for _, _, message in read_messages(bag, [topic])]


def between(bag, topic, step, start, stop):
    """Times count from when the step's gesture begins."""
    onset = seconds(messages(bag, "emg/raw")[0]) + step * (REST + HOLD) + REST
    found = [each for each in messages(bag, topic) if start <= seconds(each) - onset <= stop]
    assert found, f"nothing on {topic}"
    return found


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def movement(bag, step):
    """How far the hand moved, and how far it turned about its own axes."""
    first, *_, last = (each.pose for each in between(bag, "arm/pose", step, -0.3, HOLD))
    before, after = (
        Rotation.from_quat([*xyz(pose.orientation), pose.orientation.w]) for pose in (first, last)
    )
    return xyz(last.position) - xyz(first.position), (before.inv() * after).as_rotvec()


@pytest.mark.parametrize("gesture", TURNS)
def test_a_wrist_gesture_turns_the_hand_about_its_axis_alone(session, gesture):
    moved, turned = movement(session.bag, STEPS.index((gesture, 0)))
    axis, sign = TURNS[gesture]
    assert sign * turned[axis] > 0.1
    assert np.abs(np.delete(turned, axis)).max() < 0.02
    assert np.abs(moved).max() < 0.002


@pytest.mark.parametrize("gesture", GRIPS)
def test_a_hand_gesture_works_the_gripper_alone(session, gesture):
    step = STEPS.index((gesture, 0))
    first, *_, last = between(session.bag, "teleop/state", step, -0.6, HOLD + 0.4)
    assert GRIPS[gesture] * (last.gripper - first.gripper) > 0.1
    assert np.abs(movement(session.bag, step)).max() < 0.02


def test_rest_moves_nothing(session):
    for step in range(len(STEPS)):
        for sent in between(session.bag, "arm/twist", step, -0.35, 0.0):
            assert not xyz(sent.twist.linear).any()
            assert not xyz(sent.twist.angular).any()


def test_a_turned_forearm_overrides_a_gesture(session):
    step = len(STEPS) - 1
    assert "wrist_flexion" in {each.label for each in between(session.bag, "gesture", step, 0, 1)}
    moved, turned = movement(session.bag, step)
    assert moved[0] > 0.1
    assert np.abs(moved[1:]).max() < 0.002
    assert np.abs(turned).max() < 0.01


def test_the_bag_replayed_and_predict_give_the_same_decisions(session, tmp_path):
    def decisions(bag):
        return [(m.end_index, m.raw_label, m.label, m.speed) for m in messages(bag, "gesture")]

    live = decisions(session.bag)
    assert len(live) > 300
    replay(session.bag, session.profile, tmp_path / "again")
    assert decisions(tmp_path / "again") == live
    for recording in (session.bag, session.table):
        rows = csv.DictReader(io.StringIO(emg_teleop("predict", session.profile, recording).stdout))
        offline = [(round(float(r["time"]) * RATE), r["raw_label"], r["label"]) for r in rows]
        assert offline == [decision[:3] for decision in live]
