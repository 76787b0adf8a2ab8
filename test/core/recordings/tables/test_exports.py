"""Made-up numbers in the layouts that other programs export."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_core.recordings import ReadOptions, open_recording
from emg_core.recordings.tables import table_rows
from support.bags import noise, samples_of

ROWS = 120
EMG = noise(ROWS, 2).round()
A, B = EMG.T.astype(int)
N = np.arange(ROWS)
SLOW = np.sin(N / 80).round(4)
BLANK = [""] * ROWS


def table(above, *columns, separator=","):
    rows = range(max(map(len, columns)))
    cells = ([column[n] if n < len(column) else "" for column in columns] for n in rows)
    lines = [*above, *("¦".join(map(str, row)) for row in cells)]
    return "".join(f"{line}\n" for line in lines).replace("¦", separator)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read_text(text, **options):
        path = tmp_path_factory.mktemp("export") / "take.txt"
        path.write_text(text)
        return open_recording(path, ReadOptions(**options))

    return read_text


PLUX = {"sensor": ["EMG", "ECG", "EMGBITREV"], "column": ["nSeq", "DI", "A1", "A2", "A3"]}
EXPORTS = {
    "acqknowledge": (
        "mV",
        [
            *("a.acq", "1 msec/sample", "3 channels", "EMG100C", "mV", "Grip", "kg", "EMG 2", "mV"),
            *("milliSec¦CH1¦CH2¦CH3", "¦120¦120¦120"),
        ],
        [N, A, SLOW, B],
    ),
    "acqknowledge without times": (
        "mV",
        [
            "1 msec/sample",
            "3 channels",
            "A",
            "mV",
            "B",
            "mV",
            "C",
            "kg",
            "CH1¦CH2¦CH3",
            "120¦120¦120",
        ],
        [A, B, SLOW],
    ),
    "rate in a column": ("uV", ["Data in microvolts", "a¦b¦fs"], [A, B, 0 * N + 1000]),
    "biometrics": (
        "mV",
        [
            "Sampling rate: 1 kHz",
            "Channel 1: 'Vasto Medial', 120 values, engineering units: mV, no filters.",
            "Channel 2: 'EMG Recto', 120 values, engineering units: mV, no filters.",
            "Channel 3: 'Knee', 50 values, engineering units: deg, no filters.",
        ],
        [A, B, SLOW[:50]],
    ),
    "bts": (
        "mV",
        ["BTS ASCII format", "Measure unit:¦mV", "Frequency:¦1000 Hz", " Frame¦ Time¦RTA¦LTA"],
        [N, N / 1000, A, B],
    ),
    "delsys api": (
        "",
        ["(1)Sensor", "EMG 1 (1000.0)¦ACC X (74.074)¦EMG 2 (1000.0)"],
        [A, SLOW[:9], B],
    ),
    "emgworks": (
        "V",
        [
            *(
                f"Label: {name} Sampling frequency: {rate} Number of points: 9 Unit: {unit} Domain"
                for name, rate, unit in [("S: EMG 1", "1e+003", "V"), ("S: EMG 10", "1e3", "V")]
            ),
            "X[s]¦S: ACC.X 1¦X[s]¦S: EMG 1¦X[s]¦S: EMG 10",
        ],
        [N[:9] / 74, SLOW[:9], N / 1000, A, N / 1000, B],
    ),
    "labchart": (
        "mV",
        [
            *("Interval=¦0.001 s", "ExcelDateTime=¦4.37e+04¦10/11/19 11:08:37.4", "DateFormat=¦"),
            *("ChannelTitle=¦FDI¦Grip¦ADM", "Range=¦2.000 mV¦50.0 N¦2.000 mV"),
        ],
        [N / 1000, A, SLOW, B, [""] * 7 + ["#* go"]],
    ),
    "mindrove": (
        "",
        ["Channel1¦Channel2¦FilteredChannel1¦GyroX¦VBat¦NumMeasurements¦Timestamp"],
        [A, B, A / 2, SLOW, SLOW, N, 1.7e9 + N / 1000],
    ),
    "noraxon": (
        "uV",
        [
            *('"type"¦"name"¦"frequency"¦"count"', '"record"¦""¦1000.0¦120', ""),
            '"time"¦"Activity"¦"VMO RT, uV"¦"Ultium.EMG 6, uV"¦"Knee flexion, deg"¦"Sync, On"',
        ],
        [N / 1000, BLANK, A, B, SLOW, N // 70],
    ),
    "openbci": (
        "uV",
        ["%OpenBCI Raw EEG Data", "%Number of channels = 2", "%Sample Rate = 1000.0 Hz"],
        [N, A, B, SLOW, SLOW, SLOW, 1_600_000_000_000 + N],
    ),
    "opensignals": (
        "count",
        [
            "# OpenSignals Text File Format",
            "# " + json.dumps({"00": PLUX | {"sampling rate": 1000, "resolution": [4, 1, 10]}}),
            "# EndOfHeader",
        ],
        [N % 16, 0 * N, A, B[::-1], B],
    ),
    "qualisys": (
        "V",
        [
            *("NO_OF_SAMPLES¦120", "FREQUENCY¦1000", "CHANNEL_NAMES¦EMG 1¦EMG 2¦Channel_03"),
            *("CHANNEL_UNITS¦V¦V¦V", "CHANNEL_FREQUENCIES¦1000¦1000¦1000", "CHANNEL_GAIN¦1¦1¦1"),
        ],
        [A, B, SLOW],
    ),
    "shimmer": (
        "mV",
        [
            "S_Timestamp_Unix_CAL¦S_ECG_EMG_Status1_CAL¦S_EMG_CH1_CAL¦S_EMG_CH2_CAL¦S_Accel_LN_X_CAL",
            "ms¦no_units¦mV¦mV¦m/(s^2)",
        ],
        [1.6e12 + N, 0 * N + 128, A, B, SLOW],
    ),
    "trigno discover": (
        "mV",
        [
            *("Application:¦ Trigno Discover", "EMG 01 (10001)¦ EMG 02 (10002)¦ Analog (10003)"),
            *("EMG 1 (mV)¦ EMG 1 (mV)¦ Analog 1 (V)", "1000 Hz¦ 1000 Hz¦ 2222.2222 Hz"),
        ],
        [A, B, np.tile(SLOW, 2)],
    ),
    "vicon": (
        "V",
        [
            *("Events", "100", "Subject¦Context¦Name¦Time (s)", "S¦Left¦Strike¦1.5", ""),
            *("Devices", "1000", "¦¦Plate - Raw¦Imported EMG - Voltage", "Frame¦Sub Frame¦1¦2¦3"),
            "¦¦V¦V¦V",
        ],
        [N // 10, N % 10, SLOW, A, B],
    ),
}
BELOW = {
    "vicon": "\nTrajectories\n100\nFrame,Sub Frame,X\n1,0,5\n",
    "labchart": "Interval=¦0.001 s\nChannelTitle=¦FDI¦Grip¦ADM\n",
}


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_emg_at_its_own_rate(read, monkeypatch, name, separator):
    monkeypatch.setattr(table_rows, "CHUNK_CHARACTERS", 900)
    unit, above, columns = EXPORTS[name]
    text = table(above, *columns, separator=separator) + BELOW.get(name, "").replace("¦", separator)
    recording = read(text, fallback_rate=2000)
    assert (recording.rate, recording.unit, recording.length) == (1000, unit, ROWS)
    np.testing.assert_array_equal(samples_of(recording), EMG)


def test_brainflow_has_no_header_but_a_layout_of_its_own(read):
    columns = [N, A, B, A, B, *[SLOW] * 8, 1.6e9 + N / 200, 0 * N]
    recording = read(table([], *([f"{x:.6f}" for x in c] for c in columns), separator="\t"))
    assert (recording.rate, recording.unit, recording.channels) == (200, "uV", 4)


@pytest.mark.parametrize(
    "line",
    [
        "# Sampling Rate (Hz):= 1000.00",
        "Rate,1000",
        "fs = 1 kHz",
        "Sample rate: 1,000 Hz",
        "Abtastrate: 1000,0",
        "Sampling interval: 1 ms",
        "EMG recorded at 1000 Hz\nBand-pass 20-450 Hz and notch 50 Hz",
        "IMU sample rate: 100\nEMG sample rate: 1000\nNotch frequency: 50",
    ],
)
def test_a_stated_rate_outranks_the_profile_and_refuses_the_option(read, line):
    recording = read(table([line], A, B), fallback_rate=2000)
    assert recording.rate == 1000
    np.testing.assert_array_equal(samples_of(recording), EMG)
    with pytest.raises(UserError, match="recorded at 1000 Hz, but --rate says 2000"):
        read(table([line], A, B), rate=2000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(["Rate: 1000", "time,a,b"], N / 500, A, B), "says 1000 Hz, but its times give 500"),
        (table(["Rate: 1000", "fs: 500"], A, B), "says 500 and 1000 Hz"),
    ],
    ids=["times", "twice"],
)
def test_a_file_that_contradicts_itself_needs_the_rate(read, text, message):
    with pytest.raises(UserError, match=f"{message}.*--rate"):
        read(text, fallback_rate=1000)
    assert read(text, rate=500).rate == 500


@pytest.mark.parametrize(
    ("names", "extra"),
    [
        ("emg1,emg2,wrist", A),
        ("emg1,emg2", A),
        ("a,b,Analog 1 (V)", A),
        ("a (mV),b (mV),c (V)", A),
        ("EMG 1,EMG 2,EMG 1 RMS", abs(A)),
        ("a,b,ECG", A),
        ("a,b,c", SLOW),
        ("", SLOW),
        ("", A[N // 4] / 7),
        ("", 700 + abs(N // 3 % 20 - 10) * 10),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_column_that_is_no_emg_is_left_out_aloud(read, caplog, names, extra):
    recording = read(table([names], A, B, extra), rate=200)
    np.testing.assert_array_equal(samples_of(recording), EMG)
    assert "not taken for EMG: column" in caplog.text


@given(st.lists(st.floats(0.3, 60), min_size=2, max_size=8), st.integers(0, 99), st.booleans())
def test_quiet_and_strong_channels_of_one_sensor_all_stay(read, levels, seed, in_counts):
    samples = (noise(ROWS, len(levels), seed) / 50 * levels).round(0 if in_counts else 3)
    assert read(table([], *samples.T), rate=200).channels == len(levels)


def test_constant_columns_after_a_motion_sensor_are_no_dead_channels(read):
    motion = 1 + noise(ROWS, 1, seed=1)[:, 0] / 5000
    assert read(table([], A, B, 0 * N, motion, 0 * N), rate=200).channels == 3


def test_the_options_overrule_the_choice_and_keep_what_is_stated(read):
    text = table(["Rate: 500", "emg1,emg2,ECG", "mV,uV,mV"], A, B, A)
    assert read(text, signal="ecg").channels == 1
    recording = read(text, columns=["emg"] * 3)
    assert (recording.rate, recording.unit) == (500, "mV")
    np.testing.assert_allclose(samples_of(recording), np.c_[A, B / 1000, A])


@pytest.mark.parametrize("stated", [[], ["¦1259.2593 Hz¦¦2000 Hz"]], ids=["timed", "stated"])
def test_a_slower_channel_is_resampled(read, caplog, stated):
    times = [np.arange(round(rate)) / rate for rate in (1259.2593, 2000)]
    columns = [each for time in times for each in (time, np.sin(2 * np.pi * 450 * time))]
    recording = read(table(["time¦EMG 1¦time¦EMG 2", *stated], *columns))
    slower, faster = samples_of(recording)[20:-20].T
    assert (recording.rate, recording.length) == (2000, 2000)
    np.testing.assert_allclose(slower, faster, atol=0.01)
    assert "resampled to 2000 Hz" in caplog.text


def test_channels_may_end_apart_but_have_no_holes(read, caplog):
    assert read(table(["emg1,emg2"], A, B[:100]), rate=200).length == 100
    assert "'emg2' ends before line 102" in caplog.text
    with pytest.raises(UserError, match=r"'knee' ends before line 22.*slower signal"):
        read(table(["left,knee"], A, B[:20]), rate=200)
    with pytest.raises(UserError, match="line 52, column 'emg2': the value is missing"):
        read(table(["emg1,emg2"], A, [*B[:50], "", *B[51:]]), rate=200)


def test_rows_of_another_sensor_are_passed_over(read):
    rows = [
        f"{n / 200},{A[n]},{B[n]},\n" + f"{n / 200 + 0.001},,,0.5\n" * int(n % 4 == 0) for n in N
    ]
    recording = read("time,emg1,emg2,acc_x\n" + "".join(rows))
    assert (recording.rate, recording.length) == (200, ROWS)


@pytest.mark.parametrize("packet", [2, 6, 40])
def test_nanoseconds_of_arrival_in_packets_give_the_sensors_rate(read, packet):
    rows = np.arange(1200)
    times = rows // packet * packet * 5_000_000 + rows % packet * 20_000
    recording = read(table(["emg1,time"], noise(1200)[:, 0], times))
    assert (recording.rate, recording.length) == (200, 1200)


@pytest.mark.parametrize(
    ("written", "renames", "expected"),
    [
        (["null", "fist"], {"null": "rest"}, ["rest", "fist"]),
        (["01", "1", "02"], {}, ["01", "1", "2"]),
        (["01", "1"], {"01": "a"}, ["a", "1"]),
        (["01", "1"], {"1": "b", "01": "a"}, ["a", "b"]),
        (["01", "2"], {"1": "a", "02": "b"}, ["a", "b"]),
    ],
)
def test_labels_that_differ_stay_apart(read, written, renames, expected):
    text = table(["emg1,label"], A, np.repeat(written, ROWS // len(written)))
    assert [s.label for s in read(text, rate=200, labels=renames).segments] == expected


def test_rest_may_name_a_movement_to_ignore(read):
    text = table(["emg1,label,level"], A, ["rest"] * ROWS, ["Pronation"] * ROWS)
    assert read(text, rate=200).segments[0].level == "pronation"


@pytest.mark.parametrize(("label", "repetition"), [("stimulus", 1), ("restimulus", 2)])
def test_ninapros_labels_have_their_own_repetitions(read, label, repetition):
    text = table([f"emg1,{label},repetition,rerepetition"], A, *[0 * N + n for n in (5, 1, 2)])
    assert read(text, rate=200).segments[0].repetition == repetition
