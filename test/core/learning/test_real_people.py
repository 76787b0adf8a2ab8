"""Floors on one person of each public data set. benchmarks/accuracy.py measures them all."""

from emg_core.adaptation import adapt
from emg_core.evaluation import evaluate
from emg_core.recordings import ReadOptions, open_recordings
from emg_core.training import TrainOptions, train


def read(dataset, folder, **options):
    return open_recordings([folder], ReadOptions(dataset=dataset, **options))


def test_a_myo_wearer_is_followed_and_an_untrained_gesture_is_not(data):
    person = data("myo-armband") / "EvaluationDataset/Male0"
    training = read("myo-armband", person / "training0", labels={"hand_close": ""})
    result = evaluate(
        train([each for each in training if each.segments]), read("myo-armband", person / "Test0")
    )
    assert result.untrained == ("hand_close",)
    assert result.scores.accuracy > 0.98
    assert result.motion["honoured"] > 0.9
    assert result.motion["wrong_motion"] < 0.005
    assert result.motion["motion_at_rest"] < 0.005
    assert result.motion["motion_on_untrained"] < 0.05


def test_a_moved_band_is_restored(data):
    name = "myo-electrode-shift"
    person = data(name) / "subject0"
    old, later = train(read(name, person / "training")), read(name, person / "trial_2")
    new = adapt(old, read(name, person / "trial_1", repetitions=[0]))
    assert evaluate(old, later, follow=False).scores.accuracy < 0.8
    assert evaluate(new, later).scores.accuracy > 0.93


def test_a_turned_array_is_restored(data):
    def session(name, *trials):
        return read("flexemg", data("flexemg") / f"001-Session{name}", repetitions=trials)

    new = adapt(train(session("1Train", 1, 2), TrainOptions("sp2")), session("3Train", 1))
    assert new.pipeline.shift in (4, 5)
    result = evaluate(new, session("3Test", 1))
    assert result.scores.accuracy > 0.97
    assert result.motion["honoured"] > 0.5


def test_a_fast_sensor_follows_other_efforts_and_not_an_untrained_gesture(data):
    name = "contraction-intensity"

    def efforts(*levels):
        return read(name, data(name) / "S1", select={"level": levels, "repetition": ["1", "2"]})

    gestures = ("wrist_flexion", "wrist_extension", "pronation", "hand_open", "chuck_grip")
    result = evaluate(train(efforts("50P"), TrainOptions(gestures=gestures)), efforts("40P", "60P"))
    assert result.untrained == ("supination",)
    assert result.motion["honoured"] > 0.8
    assert result.motion["wrong_motion"] < 0.005
    assert result.motion["motion_on_untrained"] < 0.05
