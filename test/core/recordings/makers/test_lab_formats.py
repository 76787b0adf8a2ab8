import io
import math
import tarfile
import zipfile

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

from emg_core.errors import UserError
from emg_core.recording import Segment
from emg_core.recordings import ReadOptions, open_recording
from emg_core.recordings.makers import arrays, edf
from support.bags import noise, samples_of

SAMPLES = noise(600)
COUNTS = SAMPLES.astype("<i2")


def test_a_numpy_array_is_read_either_way_round_without_its_counter(tmp_path):
    np.save(tmp_path / "rows.npy", np.column_stack([np.arange(600), SAMPLES]))
    np.save(tmp_path / "columns.npy", np.vstack([np.arange(600) / 500, SAMPLES.T]))
    with pytest.raises(UserError, match="--rate"):
        open_recording(tmp_path / "rows.npy")
    for name, rate in (("rows.npy", 200), ("columns.npy", 500)):
        recording = open_recording(tmp_path / name, ReadOptions(fallback_rate=200))
        assert recording.rate == rate
        np.testing.assert_array_equal(samples_of(recording), SAMPLES)


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_named_arrays_give_rate_and_labels(tmp_path, suffix):
    arrays = {"EMG": SAMPLES, "fs": 1000, "label": np.repeat([0.0, 3.0, 0.0], 200)}
    path = tmp_path / f"take{suffix}"
    savemat(path, arrays) if suffix == ".mat" else np.savez(path, **arrays)
    recording = open_recording(path, ReadOptions(labels={"0": "rest"}))
    assert recording.rate == 1000
    assert [s[:3] for s in recording.segments] == [
        (0, 200, "rest"),
        (200, 400, "3"),
        (400, 600, "rest"),
    ]
    np.testing.assert_array_equal(samples_of(recording), SAMPLES)


TIMES, CLASSES = np.arange(600) / 500, np.repeat([0, 3, 0], 200)
WAYS_TO_SAVE = {
    "struct.mat": lambda path: savemat(path, {"take": {"x": SAMPLES, "fs": 500, "y": CLASSES}}),
    "vectors.mat": lambda path: savemat(
        path, {"t": TIMES, "label": CLASSES, **{f"ch{n}": SAMPLES[:, n] for n in (2, 0, 1, 3)}}
    ),
    "fields.npy": lambda path: np.save(
        path, np.rec.fromarrays([TIMES, *SAMPLES.T, CLASSES], names="time,a,b,c,d,label")
    ),
    "turned.npz": lambda path: np.savez_compressed(
        path, emg=SAMPLES.T, time=TIMES, labels=CLASSES.astype("S")
    ),
}


@pytest.mark.parametrize("name", WAYS_TO_SAVE)
def test_arrays_read_the_same_however_they_are_arranged(tmp_path, monkeypatch, name):
    monkeypatch.setattr(arrays, "LARGEST_IN_MEMORY", 5000)
    WAYS_TO_SAVE[name](tmp_path / name)
    recording = open_recording(tmp_path / name)
    assert (recording.rate, recording.segments[1]) == (500, Segment(200, 400, "3"))
    np.testing.assert_array_equal(samples_of(recording), SAMPLES)


def test_a_column_of_classes_is_not_taken_for_a_channel(tmp_path):
    np.save(tmp_path / "a.npy", np.column_stack([TIMES, SAMPLES, CLASSES]))
    with pytest.raises(UserError, match=r"column 6 looks like labels.*--columns"):
        open_recording(tmp_path / "a.npy")
    named = ReadOptions(columns=["time", *["emg"] * 4, "label"])
    assert open_recording(tmp_path / "a.npy", named).segments[1] == Segment(200, 400, "3")


def test_times_show_a_gap_but_their_rounding_does_not(tmp_path):
    times = np.r_[0:60_000, 10_000_000:10_060_000] / 2000
    np.savez(
        tmp_path / "a.npz", emg=noise(len(times), 64).astype("i1"), time=times.astype("f4"), fs=2000
    )
    assert open_recording(tmp_path / "a.npz").length == pytest.approx(10_060_000, abs=2)


def test_two_sensors_in_one_file_need_a_choice(tmp_path):
    savemat(tmp_path / "a.mat", {"left": {"emg": SAMPLES}, "right": {"emg": -SAMPLES}, "fs": 500})
    with pytest.raises(UserError, match=r"left.emg, right.emg.*--signal"):
        open_recording(tmp_path / "a.mat")
    chosen = open_recording(tmp_path / "a.mat", ReadOptions(signal="right.emg"))
    np.testing.assert_array_equal(samples_of(chosen), -SAMPLES)


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}], dtype=object))
    np.savez(tmp_path / "objects.npz", emg=np.array([{}], dtype=object))
    for name in ("objects.npy", "objects.npz"):
        with pytest.raises(UserError, match="Pickled"):
            open_recording(tmp_path / name)


def test_a_biolab_export_with_two_grids_asks_which(tmp_path):
    names = ["Flexor - GR10MM0808 (1)[mV]", "Flexor - GR10MM0808 (2)[mV]", "Force[V]"]
    descriptions = np.array([*names, "Extensor - GR08MM1305 (1)[uV]"], dtype=object)
    path = tmp_path / "export.mat"
    savemat(path, {"Data": SAMPLES, "Description": descriptions, "SamplingFrequency": 2048})
    with pytest.raises(UserError, match=r"several grids.*Flexor.*--signal"):
        open_recording(path)
    both = open_recording(path, ReadOptions(signal="GR"))
    assert (both.rate, both.unit) == (2048, "mV")
    np.testing.assert_allclose(samples_of(both), SAMPLES[:, [0, 1, 3]] * [1, 1, 1e-3], rtol=1e-6)


def test_a_real_biolab_export_gives_its_grid(data):
    path = data("otb-mat") / "otb_testfile.mat"
    recording = open_recording(path)
    assert (recording.rate, recording.unit) == (2048, "uV")
    np.testing.assert_array_equal(samples_of(recording), loadmat(path)["Data"][0, 0][:, :64])


def test_flexemg_channels_follow_its_array_map(data):
    path = data("flexemg") / "001-Session1Train/001-001.mat"
    order = loadmat(data("flexemg") / "arraymap.mat")["arraymap"].ravel() - 1
    expected = loadmat(path)["raw"][:, order] * 0.0030517578125
    np.testing.assert_allclose(samples_of(open_recording(path)), expected, rtol=1e-6)


def archive(path, files):
    with tarfile.open(path, "w") as tar:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"./{name}")
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    return path


OTB_PLUS = {
    "1.sig": COUNTS.tobytes(),
    "1.xml": b"""<Device Name="QUATTROCENTO" SampleFrequency="2048" DeviceTotalChannels="4"
      ad_bits="16"><Channels>
      <Adapter ID="AdapterControl" ChannelStartIndex="0"><Channel Index="0" ID="Ramp"/></Adapter>
      <Adapter ID="AD64F" Gain="1" ChannelStartIndex="1">
        <Channel Index="0" ID="GR10MM0808"/><Channel Index="1" ID="GR10MM0808"/></Adapter>
      </Channels></Device>""",
}
TRACK = """<TrackInfo><Device>Muovi</Device><Gain>256</Gain><ADC_Nbits>16</ADC_Nbits>
  <ADC_Range>4,8</ADC_Range><SamplingFrequency>2000</SamplingFrequency>
  <SignalStreamPath>1.sig</SignalStreamPath><NumberOfChannels>{}</NumberOfChannels>
  <Description><Name>{}</Name></Description></TrackInfo>"""
TRACKS = "".join(TRACK.format(*each) for each in [(1, "Buffer"), (2, "HD10MM0804"), (1, "Ramp")])
OTB4 = {
    "1.sig": COUNTS.tobytes(),
    "Tracks_000.xml": f"<ArrayOfTrackInfo>{TRACKS}</ArrayOfTrackInfo>".encode(),
}


@pytest.mark.parametrize(
    ("name", "files", "rate", "microvolts"),
    [("a.otb+", OTB_PLUS, 2048, 0.508626), ("a.otb4", OTB4, 2000, 0.286102)],
)
def test_a_biolab_archive_gives_its_grid_in_microvolts(
    tmp_path, caplog, name, files, rate, microvolts
):
    with zipfile.ZipFile(tmp_path / f"zipped-{name}", "w") as zipped:
        for member, content in files.items():
            zipped.writestr(member, content)
    for path in (archive(tmp_path / name, files), tmp_path / f"zipped-{name}"):
        recording = open_recording(path)
        assert (recording.rate, recording.unit, recording.length) == (rate, "uV", 600)
        np.testing.assert_allclose(samples_of(recording), COUNTS[:, 1:3] * microvolts, rtol=1e-5)
    assert "not been tried on a real file" in caplog.text


def save_edf(path):
    kind, signal = (
        (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    )
    signals = [
        *(signal(SAMPLES[:, n], 200, label=f"EMG {n}", physical_dimension="uV") for n in range(4)),
        signal(SAMPLES[:150, 0], 50, label="Force", physical_dimension="V"),
    ]
    notes = [edfio.EdfAnnotation(0.5, 1.0, "Hand Close"), edfio.EdfAnnotation(2.25, None, "rest")]
    kind(signals, annotations=notes).write(path)
    return path


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
@pytest.mark.parametrize("slab_bytes", [1, edf.SLAB_BYTES])
def test_edf_gives_its_emg_and_annotations(tmp_path, monkeypatch, name, slab_bytes):
    monkeypatch.setattr(edf, "SLAB_BYTES", slab_bytes)
    recording = open_recording(save_edf(tmp_path / name))
    assert (recording.rate, recording.unit) == (200, "uV")
    assert recording.segments == [Segment(100, 300, "hand_close"), Segment(450, 600, "rest")]
    np.testing.assert_allclose(samples_of(recording), SAMPLES, atol=0.01)


SAVERS = {
    "a.edf": save_edf,
    "a.bdf": save_edf,
    "a.npy": lambda path: np.save(path, SAMPLES),
    "a.npz": lambda path: np.savez(path, emg=SAMPLES),
    "a.mat": lambda path: savemat(path, {"emg": SAMPLES}),
    "a.otb+": lambda path: archive(path, OTB_PLUS),
    "a.otb4": lambda path: archive(path, OTB4),
    "a.json": lambda path: path.write_text('{"emg": {"frequency": 200, "data": [[1, 2]]}}'),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_truncated_or_foreign_file_is_refused(tmp_path, name):
    path = tmp_path / name
    SAVERS[name](path)
    whole = path.read_bytes()
    for content in (whole[:5], whole[:130], whole[: len(whole) // 3], b"<html>no</html>" * 40):
        path.write_bytes(content)
        with pytest.raises(UserError, match=name[:5]):
            open_recording(path, ReadOptions(fallback_rate=200))


@pytest.mark.parametrize("name", ["a.edf", "a.npy", "a.npz", "a.otb+"])
@given(position=st.integers(0, 1300), value=st.sampled_from(b"\0 ('9\xff"))
def test_a_damaged_byte_never_crashes_a_reader(tmp_path_factory, name, position, value):
    path = tmp_path_factory.mktemp("damaged") / name
    SAVERS[name](path)
    content = bytearray(path.read_bytes())
    content[position if position % 2 else position // 10] = value
    path.write_bytes(content)
    try:
        recording = open_recording(path, ReadOptions(fallback_rate=200))
    except UserError as error:
        refusal = str(error)
    else:
        refusal = ""
        assert samples_of(recording).shape == (recording.length, recording.channels)
    assert not refusal or name in refusal


def save_capture(folder, stamp):
    def save(kind, header, rows):
        lines = [",".join([stamp(micros), *map(str, values)]) for micros, values in rows]
        (folder / f"{kind}-1700000000.csv").write_text("\n".join([f"timestamp,{header}", *lines]))

    emg = [(row // 2 * 10_000, values) for row, values in enumerate(noise(400, 8).astype(int))]
    save("emg", ",".join(f"emg{number}" for number in range(1, 9)), emg)
    moments = range(-40_000, 2_000_000, 20_000)
    save("orientation", "x,y,z,w", [(micros, (0.5, -0.5, 0.5, 0.5)) for micros in moments])
    save("gyro", "x,y,z", [(micros, (180, 0, 0)) for micros in moments])
    save("accelerometer", "x,y,z", [(micros, (0, 0, 1)) for micros in moments])


def test_a_myo_capture_comes_with_its_imu_in_si_units(tmp_path):
    save_capture(tmp_path, lambda micros: str(1_700_000_000_000_000 + micros))
    recording = open_recording(tmp_path)
    assert (recording.rate, recording.length, recording.layout) == (200, 400, "ring:8")
    imu = list(recording.imu())
    assert len(imu) == 100
    assert imu[1][:3] == (0.02, (0.5, -0.5, 0.5, 0.5), (math.pi, 0, 0))
    assert imu[1].acceleration == (0, 0, 9.80665)
    with pytest.raises(UserError, match="emg file beside it"):
        open_recording(tmp_path / "gyro-1700000000.csv")


def test_a_myo_capture_that_a_spreadsheet_flattened_keeps_its_emg(tmp_path, caplog):
    save_capture(tmp_path, lambda _: "1.7E+15")
    recording = open_recording(tmp_path)
    assert (recording.rate, recording.length, recording.has_imu) == (200, 400, False)
    assert "no IMU is read" in caplog.text


def test_a_real_myo_capture_has_200_hz_and_50_hz(data):
    recording = open_recording(data("myo-data-capture"))
    assert (recording.rate, recording.channels, recording.length) == (200, 8, 5254)
    assert len(list(recording.imu())) == pytest.approx(5254 / 4, abs=5)
