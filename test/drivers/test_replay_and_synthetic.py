"""The two sources that need no device."""

import itertools
import math
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from emg_core.errors import UserError
from emg_core.layout import parse_layout
from emg_core.recording import Block
from emg_core.recordings.bags.writer import write_bag
from emg_core.recordings.views import LazyRecording
from emg_drivers.playback import recording_chunks
from emg_drivers.settings import USUAL_LABELS
from emg_drivers.synthetic import (
    Intent,
    RecordedMuscles,
    Step,
    SyntheticMuscles,
    SyntheticWearer,
    load_script,
)
from emg_drivers.synthetic.muscles import activity_pattern
from support.bags import small_recording
from support.sensors import Received, reading, source_for


def joined(chunks):
    return np.concatenate([chunk.samples for chunk in chunks])


def test_a_table_is_replayed_whole_and_never_ahead_of_its_time(tmp_path):
    rows = [f"{n / 500},{'rest' if n < 60 else 'fist'},{n},{-n},1,0,0,0" for n in range(100)]
    (table := tmp_path / "a.csv").write_text("\n".join(["time,label,ch1,ch2,qw,qx,qy,qz", *rows]))
    source, received = source_for({"source": f"replay:{table}"}), Received()
    assert (source.info.rate, source.info.channels, source.info.has_imu) == (500, 2, True)
    began = time.monotonic()
    source.run(received)
    assert time.monotonic() - began >= 0.2
    assert received.samples.tolist() == [[n, -n] for n in range(100)]
    assert np.diff([block.time for block in received.blocks]) == pytest.approx(0.02)
    assert [cue[:2] for cue in received.cues] == [(0, "rest"), (60, "fist")]
    assert {sample.orientation for sample in received.imu} == {(0, 0, 0, 1)}
    assert all(block.simulated for block in received.blocks)


def test_a_bag_in_a_loop_counts_on(tmp_path):
    write_bag(recording := small_recording(), tmp_path / "bag")
    source = source_for({"source": f"replay:{tmp_path}/bag", "replay.loop": True})
    chunks = list(itertools.islice(source.chunks(4), 200))
    assert np.array_equal(joined(chunks), np.tile(recording.samples, (2, 1)))
    assert [chunk.first_index for chunk in chunks] == list(range(0, 800, 4))
    times = [sample.time for chunk in chunks for sample in chunk.imu]
    assert times == pytest.approx(np.arange(200) / 50, abs=1e-6)


@given(st.integers(1, 500))
def test_samples_imu_and_cues_do_not_depend_on_the_chunk_size(size):
    recording = small_recording()
    chunks = list(recording_chunks(recording, size))
    assert np.array_equal(joined(chunks), recording.samples)
    assert [sample for chunk in chunks for sample in chunk.imu] == list(recording.imu())
    assert [cue[:2] for chunk in chunks for cue in chunk.cues] == [
        (0, "rest"),
        (100, ""),
        (120, "hand_close"),
        (250, "hand_close"),
        (380, ""),
    ]


def test_a_gap_stays_a_gap_and_a_read_error_is_passed_on():
    def blocks():
        yield from (Block(first, np.ones((4, 1), np.float32)) for first in (0, 50))
        raise UserError("the file is cut short")

    recording = LazyRecording(name="a", rate=200, channels=1, length=99, read_blocks=blocks)
    chunks = recording_chunks(recording, 4)
    assert [next(chunks).first_index, next(chunks).first_index] == [0, 50]
    with pytest.raises(UserError, match="cut short"):
        next(chunks)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"source": "replay"}, "replay:PATH"),
        ({"source": "replay:absent.csv"}, "absent.csv"),
        ({"layout": "free"}, "a layout with a size"),
        ({"synthetic.script": "dmeo"}, "Did you mean 'demo'"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for(parameters)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("steps: []", "steps must be a list"),
        ("steps: [{gesture: rest}]", "step 1: seconds must be a number"),
        ("steps: [{seconds: 1}, {seconds: 1, efort: 1}]", "step 2.*Did you mean 'effort'"),
        ("steps: [{seconds: 1, effort: 60}]", "effort must be a number from 0 to 1"),
        ("steps: [{seconds: 1, yaw: .nan}]", "yaw must be a number"),
    ],
)
def test_a_wrong_script_is_refused_by_step(tmp_path, text, message):
    (script := tmp_path / "script.yaml").write_text(text)
    with pytest.raises(UserError, match=message):
        load_script(script)


@pytest.mark.parametrize("layout", ["ring:8", "grid:8x8", "cylinder:16x4"])
def test_the_gestures_have_distinct_patterns(layout):
    gestures = [*USUAL_LABELS[1:], "pinch"]
    patterns = [activity_pattern(gesture, parse_layout(layout)) for gesture in gestures]
    assert np.triu(np.corrcoef(patterns), 1).max() < 0.9


def test_effort_scales_the_signal_and_rest_is_the_noise():
    muscles = SyntheticMuscles("grid:8x8", 2048, noise=3.0)

    def strongest(gesture, effort):
        return muscles.emit(gesture, effort, 8192)[1024:].std(axis=0).max()

    assert strongest("rest", 1.0) == pytest.approx(3, rel=0.15)
    assert strongest("hand_close", 0.5) == pytest.approx(20, rel=0.1)
    assert strongest("hand_close", 1.0) == pytest.approx(40, rel=0.1)


@given(st.integers(1, 150))
def test_the_wearer_does_not_depend_on_the_chunk_size(size):
    def played(size):
        script = [Step(0.2), Step(0.3, Intent("hand_open", yaw=0.4))]
        return list(
            SyntheticWearer(SyntheticMuscles("ring:8", 200), script, loop=False).chunks(size)
        )

    chunks, [whole] = played(size), played(1000)
    assert joined(chunks) == pytest.approx(whole.samples, abs=1e-3)
    assert [sample for chunk in chunks for sample in chunk.imu] == whole.imu
    assert [cue[:2] for chunk in chunks for cue in chunk.cues] == [(0, "rest"), (40, "hand_open")]


def test_the_forearm_reaches_its_pose_and_feels_gravity_from_there():
    script = [Step(2.0, Intent(yaw=0.5, pitch=0.3, roll=-0.4))]
    last = SyntheticWearer(SyntheticMuscles("ring:8", 200), script).advance(400).imu[-1]
    rotation = Rotation.from_quat(last.orientation)
    assert rotation.as_euler("ZYX") == pytest.approx([0.5, -0.3, -0.4], abs=0.01)
    assert rotation.apply([1, 0, 0])[2] == pytest.approx(math.sin(0.3), abs=0.01)
    assert rotation.apply(last.acceleration) == pytest.approx([0, 0, 9.81], abs=0.15)


def is_active(wearer, seconds):
    return wearer.advance(round(200 * seconds)).samples[-20:].std(axis=0).max() > 8


def test_a_cue_is_followed_after_the_reaction_time():
    wearer = SyntheticWearer(SyntheticMuscles("ring:8", 200), load_script("rest"))
    wearer.cue("hand_close", "maximum")
    assert [is_active(wearer, 0.25), is_active(wearer, 0.25)] == [False, True]
    wearer.cue("")
    assert [is_active(wearer, 0.25), is_active(wearer, 0.25)] == [True, False]


def test_steering_ends_by_itself():
    wearer = SyntheticWearer(SyntheticMuscles("ring:8", 200), load_script("demo"))
    wearer.steer_json('{"gesture": "hand_close"}')
    assert [is_active(wearer, 0.5), is_active(wearer, 0.5)] == [True, False]


json_values = st.sampled_from(["null", "[]", '""', "true", "NaN", "1e999", "-4", "0.5", '"x"'])
json_objects = st.dictionaries(st.sampled_from([*Intent._fields, "speed"]), json_values).map(
    lambda fields: "{" + ",".join(f'"{name}": {value}' for name, value in fields.items()) + "}"
)


@given(st.text() | json_values | json_objects)
def test_any_steering_is_followed_or_refused(text):
    wearer = SyntheticWearer(SyntheticMuscles("ring:8", 200))
    try:
        wearer.steer_json(text)
    except UserError:
        return
    assert np.isfinite(wearer.advance(8).samples).all()


def test_recorded_muscles_play_the_moderate_samples_of_each_gesture():
    recording = small_recording()
    muscles = RecordedMuscles([recording])
    assert np.array_equal(muscles.emit("rest", 0.6, 100), recording.samples[:100])
    assert np.array_equal(
        muscles.emit("hand_close", 0.6, 260), np.tile(recording.samples[120:250], (2, 1))
    )


def test_a_script_that_does_not_loop_ends_the_source(tmp_path):
    (script := tmp_path / "script.yaml").write_text("steps: [{seconds: 0.125}]")
    parameters = {"layout": "grid:8x8", "synthetic.script": str(script), "synthetic.loop": False}
    with reading(parameters) as received:
        received.thread.join()
    assert received.samples.shape == (256, 64)
