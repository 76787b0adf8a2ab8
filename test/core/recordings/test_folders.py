import json

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_core.recording import Segment
from emg_core.recordings import ReadOptions, open_recording, open_recordings
from emg_core.recordings.bags.writer import write_bag
from support.bags import noise, samples_of, small_recording


def save(path, seed=0, channels=8):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, noise(20, channels, seed), delimiter=",")
    return path


def takes(paths, **options):
    recordings = open_recordings(paths, ReadOptions(**options))
    return [segment[2:] for recording in recordings for segment in recording.segments]


def test_a_pattern_labels_files_by_their_folders_and_names(tmp_path):
    for name in ("Hand Close/max-10", "Hand Close/max-2", "rest/moderate-2", "rest/other"):
        save(tmp_path / f"{name}.csv")
    assert takes([tmp_path], rate=200, pattern="{label}/{level}-{rep}.csv") == [
        ("hand_close", 2, "maximum"),
        ("hand_close", 10, "maximum"),
        ("rest", 2, "moderate"),
    ]


def test_a_libemg_folder_needs_only_its_rate(tmp_path):
    for name in ("R_0_C_0", "R_0_C_1", "R_1_C_2"):
        save(tmp_path / f"{name}.csv")
    names = {"d/R_0_C_0.csv": {"class_name": "No_Motion"}, "d/R_0_C_1.csv": {"class_name": "Pinch"}}
    (tmp_path / "metadata.json").write_text(json.dumps({"gifs": False} | names))
    assert takes([tmp_path], rate=200) == [("rest", 0, ""), ("pinch", 0, ""), ("2", 1, "")]
    renamed = takes([tmp_path], rate=200, labels={"1": "key", "2": ""})
    assert renamed == [("rest", 0, ""), ("key", 0, "")]


@pytest.fixture
def days(tmp_path):
    for person in ("sub1", "sub2"):
        for day in (1, 2):
            for trial in (1, 2):
                save(tmp_path / person / f"day{day}" / f"D{day}M8T{trial}.csv", seed=trial)
    (tmp_path / "LICENSE").write_text("terms")
    return tmp_path


def test_a_preset_reads_a_set_a_person_or_single_files(days):
    options = {"dataset": "myo-longterm", "repetitions": [2]}
    second = ("hand_close", 2, "")
    assert takes([days], **options) == [second] * 4
    assert takes([days / "sub1"], **options) == [second] * 2
    assert takes([days / "sub1"], **options, select={"day": ["2"]}) == [second]
    assert takes(sorted(days.glob("sub1/day1/*")), **options) == [second]


def test_a_folder_is_joined_end_to_end(days):
    joined = open_recording(days / "sub1/day1", ReadOptions(dataset="myo-longterm"))
    assert (joined.rate, joined.layout, joined.length) == (200, "ring:8", 40)
    assert joined.segments == [Segment(0, 20, "hand_close", 1), Segment(20, 40, "hand_close", 2)]
    np.testing.assert_array_equal(samples_of(joined), np.vstack([noise(20, 8, 1), noise(20, 8, 2)]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dataset": "myo-longtern"}, "Did you mean 'myo-longterm'"),
        ({"dataset": "flexemg"}, "no name.*fits the pattern"),
        ({"dataset": "myo-longterm", "rate": 1000}, "recorded at 200 Hz"),
        ({"dataset": "myo-longterm", "repetitions": [3]}, "no repetition 3. They have: 1, 2"),
        ({"dataset": "myo-longterm", "select": {"dya": ["1"]}}, "Did you mean 'day'"),
        ({"dataset": "myo-longterm", "select": {"day": ["9"]}}, "There are: 1, 2"),
        ({"dataset": "myo-longterm", "channels": [9]}, "from 1 to 8"),
        ({"pattern": "{label.csv"}, "braces"),
        ({"rate": 1e6}, "25 to 25000 Hz"),
        ({"encoding": "hex"}, "unknown encoding"),
    ],
)
def test_options_that_do_not_fit_are_refused(days, options, message):
    with pytest.raises(UserError, match=message):
        takes([days], **options)


def test_unlike_files_are_not_joined(tmp_path):
    save(tmp_path / "a.csv")
    save(tmp_path / "b.csv", channels=4)
    with pytest.raises(UserError, match=r"b.csv has 4 channels.*a.csv has 8"):
        open_recording(tmp_path, ReadOptions(rate=200))


def test_repetitions_and_channels_are_cut_out_of_one_recording(tmp_path):
    original = small_recording()
    write_bag(original, tmp_path / "bag")
    cut = open_recording(tmp_path, ReadOptions(repetitions=[1], channels=[4, 1]))
    assert (cut.length, cut.layout) == (150, "")
    assert cut.segments == [Segment(0, 130, "hand_close", 1, "maximum")]
    np.testing.assert_array_equal(samples_of(cut), original.samples[250:, [3, 0]])
    assert next(cut.imu()).time == pytest.approx(0.01, abs=1e-5)


def test_options_survive_a_trip_through_text():
    options = ReadOptions(
        rate=200, labels={"0": "rest"}, repetitions=(0,), select={"day": ("1",)}, salvage=True
    )
    assert ReadOptions.from_json(options.to_json()) == options
    assert ReadOptions.from_json("") == ReadOptions()
    with pytest.raises(UserError, match="not valid"):
        ReadOptions.from_json('{"speed": 1}')


@pytest.mark.parametrize(
    ("name", "part", "files", "signal", "gestures"),
    [
        ("myo-armband", "EvaluationDataset/Male0/Test0", 28, (200, 8, "count", "ring:8"), 7),
        ("myo-longterm", "sub1/day1", 32, (200, 8, "", "ring:8"), 8),
        ("myo-electrode-shift", "subject0/training", 25, (200, 8, "count", "ring:8"), 5),
        ("myo-lis-imu", "", 9, (200, 8, "count", "ring:8"), 3),
        ("contraction-intensity", "S1", 154, (1000, 8, "", "ring:8"), 7),
        ("flexemg", "001-Session1Train", 4, (1000, 64, "mV", "cylinder:16x4"), 5),
        ("myo-readings", "10000-1/7.txt", 1, (200, 8, "count", "ring:8"), 2),
    ],
)
def test_each_public_set_loads_with_its_name(data, name, part, files, signal, gestures):
    recordings = open_recordings([data(name) / part], ReadOptions(dataset=name))
    assert len(recordings) == files
    assert {(r.rate, r.channels, r.unit, r.layout) for r in recordings} == {signal}
    levels = {}
    for recording in recordings:
        samples = samples_of(recording)
        for start, stop, label, *_ in recording.segments:
            levels.setdefault(label, []).append(
                np.median(np.diff(samples[start:stop].T).std(axis=1))
            )
    assert len(levels) == gestures
    if "rest" in levels:
        assert min(levels, key=lambda label: np.median(levels[label])) == "rest"


def test_opening_tells_how_far_it_has_come(tmp_path):
    write_bag(small_recording(), tmp_path / "bag")
    save(tmp_path / "table.csv")
    told = []
    open_recordings([tmp_path], ReadOptions(rate=200, progress=told.append))
    assert told == sorted(told)
    assert (told[0], told[-1]) == (0, 1)
    assert any(0 < fraction < 0.5 for fraction in told)
    assert any(0.5 < fraction < 1 for fraction in told)


@pytest.mark.parametrize(
    ("names", "options", "shape"),
    [
        (["Biceps", "Triceps"], {}, (20, 2)),
        (["take3_ch1", "take3_ch2"], {}, (20, 2)),
        (["Channel-FDI", "Channel-ADM"], {}, (20, 2)),
        (["a", "b"], {"join": "channels"}, (20, 2)),
        (["x/a", "x/b"], {"pattern": "{label}/{muscle}.csv"}, (20, 2)),
        (["1/emg1", "1/emg2", "2/emg1", "2/emg2"], {}, (40, 2)),
        (["Biceps", "Triceps"], {"join": "time"}, (40, 1)),
        (["biceps_trial1", "biceps_trial2"], {}, (40, 1)),
        (["emg_fist", "emg_rest"], {}, (40, 1)),
        (["emg1", "emg2"], {"pattern": "emg{label}.csv"}, (40, 1)),
    ],
)
def test_files_of_one_channel_are_muscles_or_takes(tmp_path, caplog, names, options, shape):
    for seed, name in enumerate(names):
        save(tmp_path / f"{name}.csv", seed, channels=1)
    samples = samples_of(open_recording(tmp_path, ReadOptions(rate=200, **options)))
    assert samples.shape == shape
    assert options or "--join" in caplog.text


def test_a_folders_other_signals_and_workbooks_are_passed_over_aloud(tmp_path, caplog):
    save(tmp_path / "take.csv")
    (tmp_path / "motion.csv").write_text("acc_x,acc_y\n" + "0.5,1.5\n" * 20)
    (tmp_path / "people.xlsx").write_text("notes")
    assert open_recording(tmp_path, ReadOptions(rate=200)).length == 20
    assert "motion.csv holds no EMG" in caplog.text
    assert "--pattern '*.xlsx'" in caplog.text
    with pytest.raises(UserError, match="no column holds EMG"):
        open_recording(tmp_path / "motion.csv", ReadOptions(rate=200))
