import sys
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from emg_core.errors import UserError
from emg_core.recording import Segment
from emg_core.recordings import ReadOptions, open_recording
from emg_core.recordings.makers import arrays, hdf5, wfdb
from emg_core.recordings.tables import spreadsheet
from support.bags import indexes_of, noise, samples_of
from support.formats import LIBRARIES, SAVERS, xdf_file

EMG = noise(1000, 2).round()
LABELLED = [Segment(0, 400, "rest"), Segment(400, 1000, "hand_close")]


@pytest.fixture(autouse=True)
def small_slabs(monkeypatch):
    monkeypatch.setattr(hdf5, "LARGEST_LOADED", 500)
    monkeypatch.setattr(arrays, "CHUNK_VALUES", 1500)
    monkeypatch.setattr(wfdb, "SLAB_VALUES", 1500)


def saved(folder, name):
    pytest.importorskip(LIBRARIES[name])
    SAVERS[name](folder / name, EMG, 500, LABELLED)
    return folder / name


@pytest.mark.parametrize("name", SAVERS)
def test_it_gives_its_emg_rate_unit_and_labels(tmp_path, name):
    path = saved(tmp_path, name)
    for given in (path, tmp_path):
        recording = open_recording(given, ReadOptions(fallback_rate=2000))
        assert (recording.rate, recording.unit, recording.segments) == (500, "uV", LABELLED)
        np.testing.assert_array_equal(samples_of(recording), EMG)
    with pytest.raises(UserError, match="500 Hz, but --rate says 200"):
        open_recording(path, ReadOptions(rate=200))


@pytest.mark.parametrize("name", SAVERS)
def test_a_truncated_or_foreign_file_is_refused(tmp_path, name):
    path = saved(tmp_path, name)
    damaged = path.with_suffix(".dat") if name == "a.hea" else path
    whole = damaged.read_bytes()
    for content in (whole[:5], whole[:600], whole[: len(whole) * 2 // 3], b"<html>no</html>" * 40):
        damaged.write_bytes(content)
        with pytest.raises(UserError, match=name):
            open_recording(path)


@pytest.mark.parametrize("name", ["a.c3d", "a.xdf"])
def test_salvage_reads_up_to_the_cut(tmp_path, name):
    path = saved(tmp_path, name)
    path.write_bytes(path.read_bytes()[:-3000])
    samples = samples_of(open_recording(path, ReadOptions(salvage=True)))
    assert 500 < len(samples) < 1000
    np.testing.assert_array_equal(samples, EMG[: len(samples)])


@pytest.mark.parametrize("name", ["a.xdf", "a.hea", "a.c3d", "a.h5", "a.xlsx"])
def test_a_missing_library_is_named(tmp_path, monkeypatch, name):
    monkeypatch.delenv("EMG_TELEOP_INSTALLER", raising=False)
    monkeypatch.setitem(sys.modules, LIBRARIES[name], None)
    (tmp_path / name).write_text("x")
    with pytest.raises(UserError, match=f"{LIBRARIES[name]}.*pip install"):
        open_recording(tmp_path / name)


def test_what_would_have_to_fit_in_memory_has_a_limit(tmp_path, monkeypatch):
    header, book = saved(tmp_path, "a.hea"), saved(tmp_path, "a.xlsx")
    header.write_text(header.read_text().replace(" 500 1000", " 500"))
    np.testing.assert_array_equal(samples_of(open_recording(header)), EMG)
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("xl/sharedStrings2.xml", "x" * 200)
    monkeypatch.setattr(wfdb, "LARGEST_WHOLE", 100)
    monkeypatch.setattr(spreadsheet, "LARGEST_TEXT", 100)
    for path, remedy in ((header, "must state its length"), (book, "Save the sheet as CSV")):
        with pytest.raises(UserError, match=remedy):
            open_recording(path)


def test_formatted_rows_have_a_limit_and_plain_ones_none(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_FORMATTED_ROWS", 100)
    path = saved(tmp_path, "a.xlsx")
    assert open_recording(path).length == 1000
    book = sys.modules["openpyxl"].load_workbook(path)
    for row in range(1, 1000):
        book["EMG"].row_dimensions[row].height = 12
    book.save(path)
    with pytest.raises(UserError, match="may have 100 of them"):
        open_recording(path)


def test_xdf_keeps_a_pause_as_a_gap_with_markers_on_another_clock(tmp_path):
    pytest.importorskip("pyxdf")
    times = np.r_[0:500, 1500:2000] / 500
    xdf_file(tmp_path / "a.xdf", EMG, 500, times, [(3.5, "go")])
    recording = open_recording(tmp_path / "a.xdf")
    assert indexes_of(recording) == [*range(500), *range(1500, 2000)]
    assert recording.segments == [Segment(1750, 2000, "go")]
    assert open_recording(tmp_path / "a.xdf", ReadOptions(signal="second")).channels == 1
    xdf_file(tmp_path / "a.xdf", EMG, 2000, times, [])
    with pytest.raises(UserError, match=r"states 2000 Hz.*give 500 Hz"):
        open_recording(tmp_path / "a.xdf")


def test_opensignals_gives_its_emg_sensors_in_counts(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        device = file.create_group("00:07:80")
        device.attrs["sampling rate"] = 1000
        for number, sensor, values in [(10, "EMG", 1), (2, "EMG", 0), (3, "XYZ", 0)]:
            device[f"raw/channel_{number}"] = EMG[:, [values]].astype("i4")
            device[f"raw/channel_{number}"].attrs["sensor"] = sensor
        device["raw/nSeq"] = np.arange(1000)[:, None]
    recording = open_recording(tmp_path / "a.h5")
    assert (recording.rate, recording.unit) == (1000, "count")
    np.testing.assert_array_equal(samples_of(recording), EMG)


def test_hdf5_records_are_read_and_links_to_other_files_are_not(tmp_path):
    h5py = pytest.importorskip("h5py")
    rows = np.zeros(1000, [("time", "f8"), ("emg", "f4", 2), ("joint_angles", "f4", 3)])
    rows["time"], rows["emg"] = np.arange(1000) / 2000, EMG
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["session/timeseries"] = rows
        file["emg"] = h5py.ExternalLink("b.h5", "emg")
        file["session/itself"] = file["session"]
    recording = open_recording(tmp_path / "a.h5")
    assert recording.rate == 2000
    np.testing.assert_array_equal(samples_of(recording), EMG)


def cell(*texts):
    return np.array(texts, dtype=object)


WITH_FORCE = np.c_[EMG, EMG[::-1, 0]]
MATLAB_EXPORTS = {
    "acqknowledge": {
        "data": WITH_FORCE,
        "labels": ["EMG 1", "EMG 2", "Grip"],
        "units": ["mV", "mV", "kg"],
        "isi": 2,
        "isi_units": "ms",
    },
    "emgworks": {
        "Data": WITH_FORCE.T,
        "Channels": ["EMG 1", "EMG 2", "ACC.X"],
        "Fs": [500, 500, 74],
    },
    "labchart": {
        "data": WITH_FORCE.T.ravel(),
        "datastart": [[1, 601], [1001, 1601], [2001, 2601]],
        "dataend": [[600, 1000], [1600, 2000], [2600, 3000]],
        "samplerate": np.full((3, 2), 500),
        "titles": ["FDI", "ADM", "Grip"],
        "unittext": ["V", "N"],
        "unittextmap": [[1, 1], [1, 1], [2, 2]],
    },
    "qualisys": {
        "take": {
            "Force": {"Frequency": 100, "Data": EMG},
            "Analog": {
                "Data": WITH_FORCE.T,
                "Labels": cell("EMG1", "EMG2", "Fx"),
                "Frequency": 500,
            },
        }
    },
    "cells": {"Data": np.fromiter(EMG.T, object), "samplingRate": 500},
    "structs": {f"EMG{n}": {"values": EMG[:, n], "interval": 0.002} for n in (0, 1)},
}


@pytest.mark.parametrize("name", MATLAB_EXPORTS)
def test_a_matlab_export_says_what_its_columns_are(tmp_path, name):
    savemat(tmp_path / "a.mat", MATLAB_EXPORTS[name])
    recording = open_recording(tmp_path / "a.mat", ReadOptions(fallback_rate=2000))
    assert recording.rate == 500
    np.testing.assert_array_equal(samples_of(recording), EMG)


def test_a_take_has_its_own_rate_and_no_other_takes_labels(tmp_path):
    takes = {"position1": {"emg": EMG, "fs": 200, "label": 3}, "position2": {"emg": EMG, "fs": 500}}
    savemat(tmp_path / "a.mat", takes)
    first, second = (open_recording(tmp_path, ReadOptions(signal=f"{name}.emg")) for name in takes)
    assert (first.rate, first.segments[0].label) == (200, "3")
    assert (second.rate, second.segments) == (500, [])


def test_ninapros_realigned_labels_have_its_realigned_repetitions(tmp_path):
    cued = np.repeat([0, 1, 0, 2, 0], 200)
    moved = np.roll(cued, 50)
    variables = {"stimulus": cued, "repetition": cued, "restimulus": moved, "rerepetition": moved}
    savemat(tmp_path / "a.mat", {"emg": EMG, "glove": WITH_FORCE, "frequency": 200} | variables)
    gestures = [s for s in open_recording(tmp_path / "a.mat").segments if s.label != "0"]
    assert gestures == [Segment(250, 450, "1", 1), Segment(650, 850, "2", 2)]
