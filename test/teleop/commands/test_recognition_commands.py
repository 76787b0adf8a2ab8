"""train, predict, evaluate, adapt and compare, as a user runs them."""

import contextlib
import csv
import io
import json
import shutil
import tracemalloc
from html.parser import HTMLParser

import numpy as np
import pytest

from emg_arbitration.mapping_file import load_mapping
from emg_core.evaluation import evaluate
from emg_core.profile import load_profile
from emg_core.recording import ArrayRecording, Block, Segment
from emg_core.recordings.views import LazyRecording
from emg_recognition.calibration.protocol import load_protocol
from emg_teleop import cli
from support.signals import FEW, changed, perform, profile, recording

ODD_LABEL = "=<b>&x"


def write_table(path, source, labels=True):
    marks = [("", "")] * source.length
    for each in source.segments:
        marks[each.start : each.stop] = [(each.label, each.repetition)] * (each.stop - each.start)
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        names = [f"emg{number}" for number in range(source.channels)]
        rows.writerow(names + ["label", "repetition"] * labels)
        for samples, mark in zip(source.samples.round(3), marks, strict=True):
            rows.writerow([*samples, *mark * labels])
    return path


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        found = cli.main([str(each) for each in arguments])
        out, errors = capsys.readouterr()
        assert found == code, errors
        return errors if code else out

    return run


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two recordings and a profile from the first, with what `train` printed."""
    folder = tmp_path_factory.mktemp("trained")
    write_table(folder / "a.csv", recording())
    write_table(
        folder / "b.csv", recording(labels=(*FEW, "ulnar_deviation"), seed=2, repetitions=2)
    )
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        assert not cli.main(["train", "a.csv", "--rate=200", "--layout=ring:8", "-o", "a.profile"])
    return folder, printed.getvalue()


@pytest.fixture
def trained(files, tmp_path):
    shutil.copytree(files[0], tmp_path, dirs_exist_ok=True)
    return files[1]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= dict(attributes).keys()

    def handle_data(self, data):
        self.text += f"{data}\n"


def test_train_reports_a_held_out_score_and_overwrites_nothing(trained, command):
    assert "covariance on ring:8 at 200 Hz" in trained
    assert "Held-out accuracy 100.0%, split by repetition" in trained
    again = ("train", "a.csv", "--rate", 200, "-o", "a.profile", "--gestures", "Hand Close")
    assert "exists already" in command(*again, code=2)
    result = json.loads(command(*again, "--force", "--json"))
    assert result["held_out"]["labels"] == ["rest", "hand_close"]


def test_predict_takes_the_profiles_rate_and_never_reads_labels(trained, command, tmp_path):
    write_table(tmp_path / "bare.csv", recording(), labels=False)
    output = command("predict", "a.profile", "bare.csv")
    assert output == command("predict", "a.profile", "a.csv")
    header, *rows = csv.reader(io.StringIO(output))
    assert header == ["time", "raw_label", "label", "confidence", "speed"]
    assert [float(row[0]) for row in rows[:2]] == [0.26, 0.285]
    assert {row[2] for row in rows} == {"rest", *FEW}
    entries = json.loads(command("predict", "a.profile", "bare.csv", "--json"))
    assert [each["label"] for each in entries] == [row[2] for row in rows]


def test_evaluate_counts_an_untrained_gesture_apart(trained, command, tmp_path):
    result = json.loads(command("evaluate", "a.profile", "b.csv", "--json", "--report", "e.html"))
    assert result["accuracy"] > 0.99
    assert result["untrained"] == ["ulnar_deviation"]
    assert result["motion"]["motion_on_untrained"] < 0.05
    page = Page(tmp_path / "e.html")
    assert "repetitions trained on" in page.text
    assert "(untrained)" in page.text
    assert page.text.index("6 of 6 strokes") < page.text.index("accuracy")
    assert "exists already" in command(
        "evaluate", "a.profile", "b.csv", "--report", "e.html", code=2
    )


def test_evaluate_leads_with_strokes_and_warns_of_what_it_was_trained_on(trained, command):
    text = command("evaluate", "a.profile", "b.csv")
    assert text.startswith("6 of 6 strokes moved the arm as asked.\n")
    assert "of 2 other movements moved the arm." in text
    seen, unseen = (
        json.loads(command("evaluate", "a.profile", name, "--json")) for name in ("a.csv", "b.csv")
    )
    assert seen["warnings"][0].startswith("the profile was trained on a.csv")
    assert (unseen["trained_on"], unseen["strokes"]["works"]) == ([], 1)


def test_train_names_a_gesture_that_was_not_made_and_adapt_refuses_pure_rest(
    trained, command, tmp_path
):
    def relaxed_in(*labels):
        source = recording(seed=4)
        rest = perform(profile(), ("rest", source.length / 200))
        for start, stop, label, *_ in source.segments:
            if label in labels:
                source.samples[start - 30 : stop + 30] = rest[start - 30 : stop + 30]
        return write_table(tmp_path / "limp.csv", source)

    result = json.loads(command("train", relaxed_in(FEW[1]), "--rate=200", "-o", "b", "--json"))
    assert list(result["left_out"]) == [FEW[1]]
    assert result["advice"][0].startswith(f"Left out: {FEW[1]}")
    before = (tmp_path / "a.profile").read_bytes()
    command("adapt", "a.profile", relaxed_in(*FEW), "-o", "a.profile", "--force", code=2)
    assert (tmp_path / "a.profile").read_bytes() == before


def test_predict_follows_a_turned_band_and_remembers_only_when_told(trained, command, tmp_path):
    steps = [step for label in FEW * 4 for step in (("rest", 1), (label, 1.5))]
    turned = np.roll(perform(profile(), *steps), 3, axis=1)
    write_table(tmp_path / "day.csv", ArrayRecording(turned, 200.0), labels=False)
    calibrated = (tmp_path / "a.profile").read_bytes()

    def honoured(*options):
        """Whether each stroke moves the arm as asked, near its end."""
        decisions = json.loads(command("predict", "a.profile", "day.csv", "--json", *options))
        at = {round(each["time"], 2): each["label"] for each in decisions}
        return [at[round(2.5 * n + 2.26, 2)] == label for n, label in enumerate(FEW * 4)]

    assert not any(honoured("--no-follow"))
    first = honoured()
    assert all(first[-3:])
    assert not list(tmp_path.glob("*.sittings"))
    assert honoured("--remember") == first
    assert sum(honoured()) > sum(first)
    assert (tmp_path / "a.profile").read_bytes() == calibrated


def test_adapt_tells_the_rotation(trained, command, tmp_path):
    turned = changed(recording(repetitions=1, seed=3), lambda samples: np.roll(samples, 2, axis=1))
    write_table(tmp_path / "turned.csv", turned)
    result = json.loads(
        command("adapt", "a.profile", "turned.csv", "-o", "b.profile", "--json", "--tolerance", 2)
    )
    assert result["rotation_degrees"] == pytest.approx(90, abs=5)
    assert result["accuracy_before"] < 0.6 < 0.95 < result["accuracy_after"]
    assert load_profile(tmp_path / "b.profile").gate.rules.tolerance == 2
    assert "+2.0 electrodes" in command("adapt", "a.profile", "turned.csv", "-o", "c.profile")


def test_labels_stay_text_in_spreadsheets_and_self_contained_reports(trained, command, tmp_path):
    rename = ("--labels", f"hand_close={ODD_LABEL}", "--rate", 200)
    label = json.loads(command("train", "a.csv", *rename, "-o", "odd.profile", "--json"))
    label = label["held_out"]["labels"][1]
    assert label.startswith("=<")
    cells = {
        cell
        for row in csv.reader(io.StringIO(command("predict", "odd.profile", "a.csv")))
        for cell in row
    }
    assert f"'{label}" in cells
    assert not any(cell.startswith("=") for cell in cells)
    command("evaluate", "odd.profile", "a.csv", *rename, "--report", "e.html")
    ranking = command(
        "compare", "a.csv", *rename, "--methods", "default,donovan", "--report", "c.html"
    )
    assert "covariance" in ranking
    for name in ("e.html", "c.html"):
        page = Page(tmp_path / name)
        assert label in page.text.split("\n")
        assert page.tags.count("svg") >= 6
        assert not {"script", "link", "img"} & set(page.tags)
        assert not {"src", "href"} & page.attributes


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (("predict", "a.csv", "a.profile"), "a.csv is not an emg-teleop profile"),
        (("predict", "none.profile", "a.csv"), "does not exist"),
        (
            ("predict", "a.profile", "a.csv", "--channels", "1-4"),
            "it has 4 channels, the profile 8",
        ),
        (("compare", "a.csv", "--rate", 200, "--methods", "sp2"), "needs an electrode array"),
        (("compare", "a.csv", "--windows", "0.2"), "expected pairs"),
        (("train", "a.csv", "-o", "b.profile"), "--rate"),
        (("train", "a.csv", "--rate", 200, "-o", "no/b.profile"), "there is no folder"),
        (
            (
                "evaluate",
                "a.profile",
                "a.csv",
                "--labels",
                "rest=a,hand_close=b,wrist_flexion=c,wrist_extension=d",
            ),
            "are none of the profile's",
        ),
    ],
)
def test_bad_input_gets_one_message(trained, command, arguments, problem):
    assert problem in command(*arguments, code=2)


@pytest.mark.parametrize(
    ("setup", "classes"),
    [
        ("nougarou16", 16),
        ("nougarou10", 10),
        ("donovan", 10),
        ("cote_allard", 7),
        ("rivela4", 4),
        ("rivela5", 5),
        ("rivela9", 9),
    ],
)
def test_a_papers_set_up_maps_every_gesture_that_it_records(setup, classes):
    calibration = cli.parse("calibrate", ["--config", setup, "--source", "synthetic"])
    named = calibration.gestures or load_protocol(calibration.protocol).gestures
    gestures = set(named.split(",") if isinstance(named, str) else named)
    mapping = load_mapping(cli.parse("run", ["--config", setup, "--source", "synthetic"]).mapping)
    assert len(gestures) == classes
    assert set(mapping.gestures) == gestures - {"rest"}


def test_scoring_takes_no_more_memory_for_a_longer_recording():
    trained = profile("sp1", "grid:6x6")
    second = perform(trained, ("hand_close", 1))

    def peak(seconds):
        long = LazyRecording(
            name="long",
            rate=1000.0,
            channels=36,
            length=1000 * seconds,
            segments=[Segment(0, 1000 * seconds, "hand_close")],
            read_blocks=lambda: (Block(1000 * at, second.copy()) for at in range(seconds)),
        )
        tracemalloc.start()
        try:
            assert evaluate(trained, [long]).scores.windows == 8 * seconds
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(60) < 1.1 * peak(5)
