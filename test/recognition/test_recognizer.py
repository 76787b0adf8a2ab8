import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.decoder import decode
from emg_core.profile import save_profile
from emg_core.recording import ArrayRecording
from emg_core.train_options import TrainOptions
from emg_core.training import train
from emg_drivers.synthetic import SyntheticMuscles, training_recording
from emg_recognition.recognizer import INTERIM_AFTER, LiveBlock, Recognizer
from emg_ros import topics
from support.graph import running_graph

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


def test_the_node_takes_a_new_profile_and_keeps_it_when_the_next_is_bad(
    probe, slow_profile, tmp_path
):
    good, bad = tmp_path / "good.profile", tmp_path / "bad.profile"
    save_profile(slow_profile, good)
    bad.write_bytes(good.read_bytes()[:100])
    gestures = probe.listen(topics.GESTURE)

    def load(path):
        service = "emg_teleop_msgs/srv/LoadProfile"
        return probe.call("recognizer/load_profile", service, path=str(path))

    with running_graph(source="synthetic", nodes=["source", "recognizer"]):
        assert load(good).success
        refused = load(bad)
        assert not refused.success
        assert str(bad) in refused.message
        assert gestures.wait_for_new(lambda gesture: gesture.label != "rest").simulated
