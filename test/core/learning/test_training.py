import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import log_softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from emg_core.adaptation import adapt
from emg_core.comparison import compare
from emg_core.deciding.speed import SpeedLines
from emg_core.errors import UserError
from emg_core.evaluation import evaluate
from emg_core.layout import parse_layout
from emg_core.learning.classifiers.cnn import Cnn
from emg_core.learning.classifiers.cnn_layers import forward, layer_shapes, split
from emg_core.learning.classifiers.lda import Lda, PcaLda
from emg_core.learning.fitting import held_out_scores
from emg_core.learning.folds import WITHIN_REPETITION, make_folds
from emg_core.methods import METHODS, RIVELA_WINDOWS
from emg_core.profile import load_profile, save_profile
from emg_core.recording import ArrayRecording, Segment
from emg_core.scores import motion_figures
from emg_core.training import TrainOptions, prepare, train
from support.signals import changed, decide, perform, profile, recording

ARRAY_METHODS = ("maps", "sp1", "sp2", "sp3", "td1", "td2")


def assert_works(trained, layout="ring:8", change=lambda samples: samples):
    result = evaluate(trained, [changed(recording(layout, seed=5, repetitions=2), change)])
    assert result.scores.accuracy > 0.9
    assert result.motion["honoured"] > 0.8
    assert result.motion["wrong_motion"] < 0.01
    assert result.motion["motion_at_rest"] < 0.01


@pytest.mark.parametrize("method", sorted([*METHODS.keys() - {"cnn"}, "smav+cc+madr"]))
def test_every_method_trains_saves_and_recognizes_a_new_recording(method, tmp_path):
    layout = "grid:6x6" if method in ARRAY_METHODS else "ring:8"
    trained = profile(method, layout)
    save_profile(trained, tmp_path / "a.profile")
    loaded = load_profile(tmp_path / "a.profile")
    assert_works(loaded, layout)
    samples = perform(trained, ("rest", 0.5), ("hand_close", 1))
    assert decide(loaded, samples) == decide(trained, samples)


def test_the_cnn_trains_with_pytorch_and_runs_without_it(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("emg_core.learning.classifiers.cnn.STEPS", (40, 60))
    monkeypatch.setattr("emg_core.learning.classifiers.cnn.ADAPTING_STEPS", (5, 5))
    trained = train([recording()], TrainOptions(method="cnn", mains=50))
    assert (trained.pipeline.window, trained.pipeline.step) == (57, 4)
    assert_works(trained)
    adapted = adapt(trained, [recording(seed=3, repetitions=1)])
    assert_works(adapted)
    # Five steps of ADADELTA move a weight little, if they go on from the trained ones.
    assert 0 < np.abs(adapted.classifier.stage2 - trained.classifier.stage2).max() < 0.03
    save_profile(trained, tmp_path / "cnn.profile")
    script = (
        "import sys; from emg_core.profile import load_profile; load_profile(sys.argv[1]); "
        "print(sorted({'torch', 'sklearn', 'scipy'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, tmp_path / "cnn.profile"]
    assert subprocess.check_output(command, text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("floor", "scale"), [([], np.sqrt), ([0.003], lambda unit: (np.log(unit + 0.003) + 2) / 1.5)]
)
def test_the_second_stage_sees_rescaled_power_in_the_form_that_its_profile_stores(floor, scale):
    random = np.random.default_rng(0)
    first, second = layer_shapes(8, 2), layer_shapes(8, 3)
    always_moving = np.zeros(sum(map(np.prod, first)))
    always_moving[-1] = 1
    weights = random.normal(scale=0.2, size=sum(map(np.prod, second)))
    power = random.exponential(size=(5, 480))
    unit = power / np.linalg.norm(power, axis=1, keepdims=True) * np.sqrt(480)
    expected = log_softmax(forward(split(weights, second), scale(unit).reshape(5, 8, 15, 4)), 1)
    network = Cnn(always_moving, weights, np.array([3, 1.0, *floor]))
    for gain in (1, 1e-12):
        assert network.scores(gain * power)[:, 1:] == pytest.approx(expected, abs=1e-4)


def test_without_pytorch_the_cnn_says_what_to_install(monkeypatch):
    monkeypatch.setattr("emg_core.learning.classifiers.cnn.find_spec", lambda name: None)
    with pytest.raises(UserError, match="needs PyTorch"):
        train([recording()], TrainOptions(method="cnn"))


@pytest.mark.parametrize(
    ("layout", "method"),
    [
        ("free", "covariance"),
        ("ring:8", "covariance"),
        ("ring:20", "amplitudes"),
        ("cylinder:8x3", "maps"),
    ],
)
def test_the_default_method_follows_the_layout(layout, method):
    source = recording("ring:8" if layout == "free" else layout, 1000.0)
    trained = train([source], TrainOptions(layout=layout))
    assert trained.method == method
    assert trained.pipeline.window <= 0.26 * trained.rate
    assert trained.scores.accuracy > 0.95


@pytest.mark.parametrize("scale", [1e-6, 1e4])
@pytest.mark.parametrize("method", ["", "hudgins"])
def test_the_unit_does_not_matter(method, scale):
    scaled = train([changed(recording(), lambda samples: scale * samples)], TrainOptions(method))
    samples = perform(scaled, ("rest", 0.5), ("hand_close", 1), ("ulnar_deviation", 1))
    ours, usual = decide(scaled, scale * samples), decide(profile(method), samples)
    assert [each.label for each in ours] == [each.label for each in usual]
    assert [each.speed for each in ours] == pytest.approx([each.speed for each in usual], abs=1e-3)


@pytest.mark.parametrize("method", ["sp2", "maps"])
def test_a_grid_with_a_missing_corner_and_dead_electrodes_works(method):
    def spoil(samples):
        samples[:, 20], samples[:, 41] = 3.0, np.nan
        return samples

    trained = train([changed(recording("gr08mm1305"), spoil)], TrainOptions(method))
    assert trained.pipeline.dropped == (20, 41)
    assert "channel 21 is flat and is not used" in " ".join(trained.warnings())
    assert_works(trained, "gr08mm1305", spoil)


def test_a_noisy_channel_and_two_alike_gestures_are_warned_of():
    source = recording()
    source.samples[:, 5] += np.random.default_rng(0).normal(0, 30, source.length)
    halves = [
        part
        for each in source.segments
        for part in (
            [
                each._replace(stop=each.start + 150),
                each._replace(start=each.start + 150, label="fist"),
            ]
            if each.label == "hand_close"
            else [each]
        )
    ]
    warnings = " ".join(train([changed(source, segments=halves)]).warnings())
    assert "fist was taken for hand_close" in warnings
    assert "channel 6 is noisy" in warnings


def test_the_least_telling_channels_are_dropped_first():
    source = recording()
    source.samples[:, [1, 6]] = np.random.default_rng(0).normal(0, 2, (source.length, 2))
    assert train([source], TrainOptions("rivela1", "free", keep=6)).pipeline.dropped == (1, 6)


def test_a_held_out_score_cannot_come_from_knowing_the_repetition():
    """Each repetition swaps what the labels mean, so only a leak could score well."""
    source = recording(labels=("hand_close", "hand_open"), repetitions=2)
    swap = {"hand_close": "hand_open", "hand_open": "hand_close", "rest": "rest"}
    segments = [s._replace(label=swap[s.label]) if s.repetition else s for s in source.segments]
    scores = held_out_scores(prepare([changed(source, segments=segments)], TrainOptions()))
    assert scores.per_gesture["hand_open"] < 0.05


def test_one_repetition_is_split_in_halves_that_share_no_sample():
    data = prepare([recording(repetitions=1)], TrainOptions())
    folds, split = make_folds(data.examples, data.windows.overlap)
    assert split == WITHIN_REPETITION
    for training, held in folds:
        own = data.examples.classes == 1
        apart = abs(np.flatnonzero(training & own)[:, None] - np.flatnonzero(held & own)).min()
        assert apart * data.windows.stride >= data.windows.pipeline.window


@pytest.mark.parametrize("kind", [Lda, PcaLda])
def test_lda_agrees_with_scikit_learn(kind, monkeypatch):
    monkeypatch.setattr("emg_core.learning.classifiers.lda.SHRINKAGE", 0.0)
    examples = prepare([recording(noise=10)], TrainOptions("hudgins", align=False)).examples
    theirs = LinearDiscriminantAnalysis(solver="lsqr").fit(examples.features, examples.classes)
    ours = kind.fit(examples).scores(examples.features)
    expected = theirs.decision_function(examples.features)
    np.testing.assert_allclose(np.diff(ours), np.diff(expected), atol=1e-6)


def test_speed_is_a_clamped_line_through_the_moderate_and_the_maximum_contraction():
    efforts = np.array([1, 1, 9, 11, 28, 32.0])
    levels = np.array(["", "", "moderate", "moderate", "maximum", "maximum"])
    lines = SpeedLines.fit(efforts, np.array([0, 0, 1, 1, 1, 1]), levels)
    speeds = [lines.speed(1, effort) for effort in (0, 5, 10, 20, 30, 99)]
    assert speeds == pytest.approx([0.02, 0.0625, 0.25, 0.625, 1, 1])


def test_the_motion_figures_of_a_table_worked_on_paper():
    acted = np.array([[98, 2, 0], [5, 44, 1], [10, 3, 37], [17, 1, 2]])
    assert list(motion_figures(acted).values()) == [0.81, 0.04, 0.02, 0.15]


def test_compare_tries_rivelas_six_windows_and_ranks_them():
    candidates = [TrainOptions("rivela1", window=w, step=s, align=False) for w, s in RIVELA_WINDOWS]
    trials, left_out = compare([recording(noise=25, seconds=2)], [*candidates, TrainOptions("sp1")])
    assert len({(trial.window, trial.step) for trial in trials}) == 6
    accuracies = [trial.scores.accuracy for trial in trials]
    assert accuracies == sorted(accuracies, reverse=True)
    assert trials[0].window == 0.5
    assert trials[0].curve[1] < trials[0].curve[3]
    assert "sp1 is left out: the method sp1 needs an electrode array" in left_out[0]


@pytest.mark.parametrize(
    ("change", "options", "problem"),
    [
        ({"segments": []}, {}, "has no labels"),
        ({"keep": lambda each: each.label != "rest"}, {}, "nothing is labelled 'rest'"),
        ({"keep": lambda each: each.label == "rest"}, {}, "there is only rest"),
        ({"segments": [Segment(0, 300, "rest"), Segment(300, 340, "a")]}, {}, "too little of 'a'"),
        ({"segments": [Segment(n, n + 1, f"g{n}") for n in range(200)]}, {}, "at most 128"),
        ({"change": lambda samples: 0 * samples}, {}, "every channel is flat"),
        ({}, {"method": "hudgens"}, "Did you mean 'hudgins'"),
        ({}, {"method": "smav+madm"}, "unknown feature 'madm'"),
        ({}, {"classifier": "svm"}, "unknown classifier"),
        ({}, {"window": 3.0}, "a window must be"),
        ({}, {"window": 0.5, "step": 0.4}, "the step must be"),
        ({}, {"drop": (8,)}, "there is no channel 9"),
        ({}, {"gestures": ("hand_clos",)}, "Did you mean 'hand_close'"),
    ],
)
def test_what_cannot_be_trained_on_is_refused(change, options, problem):
    with pytest.raises(UserError, match=problem):
        train([changed(recording(), **change)], TrainOptions(**options))


@given(
    st.sampled_from(["ring:1", "ring:2", "grid:1x4", "cylinder:3x2"]),
    st.sampled_from(["", "hudgins", "rivela2", "spectrogram"]),
    st.lists(st.tuples(st.integers(0, 2), st.integers(66, 200)), max_size=3),
    st.sampled_from([0.0, 1.0]),
)
def test_scraps_of_data_give_a_result_or_a_refusal(layout, method, holds, rest_level):
    channels, random, parts, segments = (
        parse_layout(layout).channels,
        np.random.default_rng(0),
        [],
        [],
    )
    for gesture, length in [(0, 140), (1, 140), *holds]:
        start = sum(map(len, parts))
        level = 5 * random.random(channels) if gesture else rest_level
        parts.append((level * random.standard_normal((length, channels))).round())
        segments.append(Segment(start, start + length, ("rest", "a", "b")[gesture]))
    source = ArrayRecording(np.concatenate(parts), 200, layout=layout, segments=segments)
    try:
        adapted = adapt(train([source], TrainOptions(method)), [source])
    except UserError:
        return
    assert evaluate(adapted, [source]).scores.windows
    assert compare([source], [TrainOptions(method)])[0][0].scores.windows


def test_too_many_features_are_refused_at_once():
    with pytest.raises(UserError, match=r"gives 4224 features .* the limit is 2500"):
        train([recording("grid:8x8", repetitions=1)], TrainOptions("covariance"))


def test_recordings_of_two_sensors_are_refused():
    with pytest.raises(UserError, match="its rate is 1000 Hz"):
        train([recording(), recording(rate=1000.0)])
