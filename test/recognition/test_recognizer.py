import json
import time
from dataclasses import replace

import numpy as np
import pytest
from emg_teleop_msgs.msg import EmgBlock
from hypothesis import given
from hypothesis import strategies as st
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float32MultiArray

from emg_core.decoder import decode
from emg_core.following import sittings_path
from emg_core.profile import save_profile
from emg_core.recording import ArrayRecording
from emg_core.train_options import TrainOptions
from emg_core.training import train
from emg_drivers.synthetic import SyntheticMuscles, training_recording
from emg_recognition.memory import SAVING_PERIOD, Memory
from emg_recognition.recognizer import INTERIM_AFTER, LiveBlock, Recognizer
from emg_ros import calibration, topics
from emg_ros.convert import flat_samples, to_seconds
from support.graph import running_graph
from support.probe import Probe
from support.signals import FEW, perform, profile, strokes
from support.waiting import wait_until

RATE = 200.0


@pytest.fixture(scope="module")
def slow_profile():
    """Decides less often than listeners wait."""
    return train([training_recording()], TrainOptions(window=0.25, step=0.25))


def fist(count=400):
    return SyntheticMuscles("ring:8", RATE, seed=5).emit("hand_close", 0.6, count)


def reports(recognizer, samples, size=2, first=0):
    return [
        report
        for at in range(0, len(samples), size)
        for report in recognizer.push(
            LiveBlock(100 + (first + at) / RATE, first + at, RATE, "", samples[at : at + size])
        )
    ]


@given(size=st.integers(1, 120))
def test_live_decisions_are_the_offline_ones_whatever_the_block_size(slow_profile, size):
    live = [each for each in reports(Recognizer(slow_profile), fist(), size) if not each.interim]
    offline = list(decode(slow_profile, ArrayRecording(fist(), RATE)))
    assert [(r.end_index, r.label) for r in live] == [(d.end_index, d.label) for d in offline]
    assert [r.stamp for r in live] == pytest.approx([100 + (r.end_index - 1) / RATE for r in live])


def test_a_slow_method_repeats_its_decision_between_windows(slow_profile):
    heard = reports(Recognizer(slow_profile), fist())
    assert np.diff([report.end_index for report in heard]).max() <= INTERIM_AFTER * RATE
    assert {report.label for report in heard[-10:]} == {"hand_close"}


@pytest.mark.parametrize("bad", [0.0, np.nan])
def test_a_fault_does_not_wait_for_the_next_window(slow_profile, bad):
    samples = np.concatenate([fist(400), np.full((48, 8), bad, np.float32)])
    first = next(report for report in reports(Recognizer(slow_profile), samples) if report.fault)
    assert first.label == "rest"
    assert first.end_index - 400 <= 0.15 * RATE


def test_a_gesture_is_not_repeated_across_a_gap(slow_profile):
    recognizer = Recognizer(slow_profile)
    assert reports(recognizer, fist())[-1].label == "hand_close"
    assert {report.label for report in reports(recognizer, fist(40), first=500)} == {"rest"}
    assert recognizer.lost_samples == 100


@given(size=st.integers(1, 60), counts_blocks=st.booleans())
def test_a_driver_that_does_not_number_its_samples_gets_the_same_decisions(
    slow_profile, size, counts_blocks
):
    recognizer, samples = Recognizer(slow_profile), fist()
    heard = [
        report
        for at in range(0, len(samples), size)
        for report in recognizer.push(
            LiveBlock(
                100 + at / RATE, counts_blocks * at // size, RATE, "", samples[at : at + size]
            )
        )
    ]
    assert heard == reports(Recognizer(slow_profile), samples, size)


def test_a_gap_in_unnumbered_blocks_shows_in_their_stamps(slow_profile):
    recognizer = Recognizer(slow_profile)
    assert recognizer.push(LiveBlock(100.0, 0, RATE, "", fist()))[-1].label == "hand_close"
    (report,) = recognizer.push(LiveBlock(103.0, 0, RATE, "", fist(20)))
    assert (report.label, recognizer.lost_samples) == ("rest", 200)


def test_a_source_that_does_not_fit_is_a_fault_that_names_the_difference(slow_profile):
    (report,) = Recognizer(slow_profile).push(LiveBlock(0.0, 0, 1000.0, "", fist(10)))
    assert report.label == "rest"
    assert "1000" in report.fault


def test_what_following_learned_is_saved_beside_the_profile_and_read_again(slow_profile, tmp_path):
    path, told = tmp_path / "a.profile", []
    memory = Memory(path, slow_profile, told.append)
    memory.save_if_due(0.0)
    memory.sittings.changes += 1
    memory.save_if_due(SAVING_PERIOD - 1)
    assert not list(tmp_path.iterdir())
    memory.save_if_due(SAVING_PERIOD)
    assert list(tmp_path.iterdir()) == [sittings_path(path)]
    assert Memory(path, slow_profile, told.append).sittings.owner == memory.sittings.owner
    assert not told


def test_a_damaged_memory_is_told_once_and_left_alone(slow_profile, tmp_path):
    path, told = tmp_path / "a.profile", []
    sittings_path(path).write_text("{")
    memory = Memory(path, slow_profile, told.append)
    memory.sittings.changes += 1
    memory.save()
    assert sittings_path(path).read_text() == "{"
    (warning,) = told
    assert "will not be remembered" in warning


def test_the_node_keeps_its_sound_profile_and_serves_another_makers_driver(
    probe, slow_profile, tmp_path
):
    good, bad, unsound = (tmp_path / f"{name}.profile" for name in ("good", "bad", "unsound"))
    save_profile(slow_profile, good)
    bad.write_bytes(good.read_bytes()[:100])
    restless = replace(slow_profile.scores, confusion=np.roll(slow_profile.scores.confusion, 1, 1))
    save_profile(replace(slow_profile, scores=restless), unsound)
    gestures, interims = probe.listen(topics.GESTURE), probe.listen(topics.GESTURE_INTERIM)
    states = probe.listen(calibration.RECOGNIZER_STATE)

    def load(path):
        service = "emg_teleop_msgs/srv/LoadProfile"
        return probe.call("recognizer/load_profile", service, path=str(path))

    with running_graph(nodes=["recognizer"], source="none"):
        assert load(good).success
        for path, why in ((bad, str(bad)), (unsound, "must not drive an arm")):
            refused = load(path)
            assert not refused.success
            assert why in refused.message

        # Sensor QoS, and blocks with neither numbers nor stamps.
        driver = probe.node.create_publisher(EmgBlock, topics.EMG.name, qos_profile_sensor_data)
        muscles = SyntheticMuscles("ring:8", RATE, seed=5)

        def drive():
            samples = flat_samples(muscles.emit("hand_close", 0.6, 20))
            driver.publish(EmgBlock(rate=RATE, channels=8, samples=samples, simulated=True))
            return next((each for each in gestures if each.label == "hand_close"), None)

        gesture = wait_until(drive, "a gesture")
        assert gesture.simulated
        assert to_seconds(gesture.header.stamp) == pytest.approx(time.time(), abs=30)

        with Probe(probe.context.get_domain_id()) as other:
            other.node.create_publisher(Float32MultiArray, topics.EMG.name, 1)
            states.wait_for(lambda state: "Float32MultiArray" in json.loads(state.data)["message"])
            interims.wait_for(lambda interim: "Float32MultiArray" in interim.fault)


def test_the_live_state_says_refit_until_gestures_are_answered_again(probe, tmp_path):
    save_profile(profile(), path := tmp_path / "ann.profile")
    states, gestures = probe.listen(calibration.RECOGNIZER_STATE), probe.listen(topics.GESTURE)
    sent = 0

    def play(*movements):
        nonlocal sent
        samples = perform(profile(), *strokes(*movements))
        for block in np.array_split(samples, len(samples) // 200):
            fields = {"rate": RATE, "channels": 8, "simulated": True}
            source.publish(EmgBlock(first_index=sent, samples=flat_samples(block), **fields))
            sent += len(block)
            gestures.wait_for(lambda gesture, end=sent: gesture.end_index > end - 10)

    with running_graph(nodes=["recognizer"], source="none", profile=str(path)):
        source = probe.publisher(topics.EMG, subscribers=1)
        states.wait_for()
        play(*["pronation", "supination"] * 5)
        asking = states.wait_for(lambda state: json.loads(state.data)["refit"])
        assert "Refit" in json.loads(asking.data)["message"]
        since = len(states)
        play(*FEW)
        states.wait_for(lambda state: not json.loads(state.data)["refit"], since=since)
