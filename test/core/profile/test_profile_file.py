import csv
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.decoder import Decoder, decode
from emg_core.errors import UserError
from emg_core.following import load_sittings, sittings_path
from emg_core.profile import load_profile, save_profile
from emg_core.recordings import open_recording
from support.signals import decide, perform, profile

FORMAT_1 = Path(__file__).parents[2] / "fixtures/format-1"
FORMAT_2 = FORMAT_1.with_name("format-2")
SAMPLE = FORMAT_1 / "hudgins.profile"


@pytest.mark.parametrize("name", ["covariance", "hudgins", "maps", "network", "space_domain"])
def test_a_format_1_profile_decides_as_it_did_when_it_was_made(name):
    """These files are never made again: a change that fails here breaks users' profiles."""
    decisions = list(
        decode(load_profile(FORMAT_1 / f"{name}.profile"), open_recording(FORMAT_1 / "bag"))
    )
    assert_as_stored(decisions, FORMAT_1 / f"{name}.csv")


@pytest.mark.parametrize("name", ["strokes", "envelope"])
def test_a_format_2_profile_and_its_sittings_decide_as_they_did(name, tmp_path):
    """Nor are these. Their wearer is synthetic."""
    path = FORMAT_2 / f"{name}.profile"
    loaded = load_profile(path)
    decoder = Decoder(loaded, sittings=load_sittings(sittings_path(path), loaded))
    assert_as_stored(decoder.push(np.load(path.with_suffix(".npy")), 0), path.with_suffix(".csv"))
    save_profile(loaded, tmp_path / "again.profile")
    assert (tmp_path / "again.profile").read_bytes() == path.read_bytes()


def assert_as_stored(decisions, path):
    with path.open() as file:
        rows = list(csv.DictReader(file))
    assert [(each.end_index, each.raw_label, each.label) for each in decisions] == [
        (round(float(row["time"]) * 200), row["raw_label"], row["label"]) for row in rows
    ]
    for column in ("confidence", "speed"):
        expected = [float(row[column]) for row in rows]
        assert [getattr(each, column) for each in decisions] == pytest.approx(expected, abs=2e-3)


def rewritten(path, manifest=lambda content: None, source=SAMPLE, **entries):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        content = json.loads(old.read("manifest.json"))
        manifest(content)
        files = {name: old.read(name) for name in old.namelist()}
        files |= {f"{name}.npy": data for name, data in entries.items()}
        for name, data in (files | {"manifest.json": json.dumps(content)}).items():
            new.writestr(name, data)
    return path


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"version": 3}, "needs a newer emg-teleop: it has format 3"),
        ({"classifier": "forest"}, "needs a newer emg-teleop"),
        ({"features": ["future"]}, "needs a newer emg-teleop"),
        ({"format": "other"}, "is not an emg-teleop profile"),
        ({"rate": 1e9}, "is not usable"),
        ({"channels": 10**6}, "is not usable"),
        ({"window": 10**9}, "a window must be"),
        ({"step": 400}, "the step must be"),
        ({"layout": "map.yaml"}, "the layout is not a shape"),
        ({"labels": ["a", "rest"]}, "labels are malformed"),
        ({"features": ["mav"]}, "is damaged"),
        ({"dropped_channels": list(range(1, 9))}, "is damaged"),
    ],
)
def test_a_manifest_that_cannot_be_used_is_refused(tmp_path, change, problem):
    with pytest.raises(UserError, match=problem):
        load_profile(rewritten(tmp_path / "a.profile", lambda content: content.update(change)))


@pytest.mark.parametrize(
    ("entries", "problem"),
    [
        (lambda: {"efforts": npy(np.array([{}, {}]))}, "not an array of numbers"),
        (lambda: {"efforts": npy(np.full(4, np.nan))}, "not finite"),
        (lambda: {"release": npy(np.ones(2))}, "do not fit its gestures"),
        (lambda: {"filters": npy(np.array([[1, 0, 0, 1, -3, 0.0]]))}, "unstable"),
        (lambda: {"efforts": bytes(129 << 20)}, "a profile is at most 128 MB"),
    ],
)
def test_an_array_that_cannot_be_used_is_refused(tmp_path, entries, problem):
    with pytest.raises(UserError, match=problem):
        load_profile(rewritten(tmp_path / "a.profile", **entries()))


@pytest.mark.parametrize(
    "content", [b"", b"time,emg\n", b"\x80\x04pickle", b"PK\x05\x06" + bytes(18)]
)
def test_a_foreign_file_is_refused(tmp_path, content):
    (tmp_path / "a.profile").write_bytes(content)
    with pytest.raises(UserError, match=r"a\.profile is not an emg-teleop profile"):
        load_profile(tmp_path / "a.profile")


@given(st.integers(2, SAMPLE.stat().st_size - 1))
def test_a_profile_cut_anywhere_is_refused(tmp_path_factory, length):
    path = tmp_path_factory.getbasetemp() / "cut.profile"
    path.write_bytes(SAMPLE.read_bytes()[:length])
    with pytest.raises(UserError, match="is damaged or cut short"):
        load_profile(path)


@given(st.integers(0, SAMPLE.stat().st_size - 1), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_changes_nothing(tmp_path_factory, place, bits):
    path, content = (
        tmp_path_factory.getbasetemp() / "flipped.profile",
        bytearray(SAMPLE.read_bytes()),
    )
    content[place] ^= bits
    path.write_bytes(content)
    try:
        loaded = load_profile(path)
    except UserError:
        return
    save_profile(loaded, path, overwrite=True)
    assert path.read_bytes() == SAMPLE.read_bytes()


def manifest_keys():
    with zipfile.ZipFile(SAMPLE) as archive:
        content = json.loads(archive.read("manifest.json"))
    return [(key,) for key in content] + [("rejection", key) for key in content["rejection"]]


@settings(max_examples=150)
@given(
    st.sampled_from(manifest_keys()),
    st.sampled_from([None, -1, 0, 3, 1e-320, 1e308, float("nan"), "", "x", [], [0], {}, True]),
)
def test_an_edited_manifest_is_refused_or_still_decides_safely(tmp_path_factory, keys, value):
    def edit(content):
        (content if len(keys) == 1 else content[keys[0]])[keys[-1]] = value

    try:
        loaded = load_profile(rewritten(tmp_path_factory.getbasetemp() / "edited.profile", edit))
    except UserError:
        return
    for decision in decide(loaded, perform(profile(), ("hand_close", 0.5))):
        assert 0 <= decision.speed <= 1


@pytest.mark.parametrize(
    ("change", "entries"),
    [
        ({"strokes": {"widest": 1}}, {}),
        ({"envelope_floor": [0]}, {}),
        ({"left_out": []}, {}),
        ({}, {"strokes/limits": npy(np.zeros(4))}),
        ({}, {"shapes/ignored": npy(np.zeros((1, 3)))}),
        ({}, {"shapes/drift": npy(-np.eye(80))}),
    ],
)
def test_strokes_that_cannot_be_used_are_refused(tmp_path, change, entries):
    source = FORMAT_2 / "strokes.profile"
    path = rewritten(tmp_path / "a.profile", lambda old: old.update(change), source, **entries)
    with pytest.raises(UserError, match="is damaged"):
        load_profile(path)


def test_saving_replaces_nothing_unasked_and_leaves_no_draft(tmp_path, monkeypatch):
    path = tmp_path / "a.profile"
    path.write_text("precious")
    with pytest.raises(UserError, match="exists already"):
        save_profile(profile(), path)

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(UserError, match="No space left"):
        save_profile(profile(), path, overwrite=True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["precious"]


def test_a_source_that_does_not_fit_is_named():
    loaded = load_profile(SAMPLE)
    assert loaded.mismatch(199.2, 8, "counts") == loaded.mismatch(200, 8, "") == ""
    assert loaded.mismatch(200, 64, "") == "it has 64 channels, the profile 8."
    assert "its rate is 2048 Hz" in loaded.mismatch(2048, 8, "")
    assert "its unit is mV" in loaded.mismatch(200, 8, "mV")
