import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_core.recording import ArrayRecording, Block, Segment
from emg_core.recordings import ReadOptions, open_recording
from emg_core.recordings.tables import row_scan, table_rows
from emg_core.recordings.tables.table_writer import write_table
from emg_core.recordings.views import LazyRecording
from support.bags import SEGMENTS, indexes_of, noise, samples_of, small_recording

SAMPLES = noise(60, 3).round(2)
HEADER = ["time", "ch1", "ch2", "ch3", "label", "repetition"]
ROWS = [
    [
        f"{row / 200:.3f}",
        *(f"{value:.2f}" for value in values),
        ["rest", "hand_close"][row // 30],
        "1",
    ]
    for row, values in enumerate(SAMPLES)
]
LABELLED = [Segment(0, 30, "rest", 1), Segment(30, 60, "hand_close", 1)]


def text_of(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


TEXT = text_of([HEADER, *ROWS])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read_content(content, **options):
        path = tmp_path_factory.mktemp("table") / "take.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_recording(path, ReadOptions(**options))

    return read_content


def assert_is_the_original(recording):
    assert recording.rate == 200
    assert recording.segments == LABELLED
    np.testing.assert_array_equal(samples_of(recording), SAMPLES)


@given(
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["Séance 3"], []], [["Rate", "200"], ["Gain", 5, 5, 5]]]),
    style=st.sampled_from(["{}", '"{}"', " {} "]),
    upper=st.booleans(),
    empty_rows=st.booleans(),
    trailing=st.booleans(),
    order=st.permutations([0, 4, 5]),
    places=st.lists(st.integers(0, 3), min_size=3, max_size=3),
)
def test_any_way_of_saving_reads_the_same(
    read, marks, encoding, end, above, style, upper, empty_rows, trailing, order, places
):
    columns = [1, 2, 3]
    for column, place in zip(order, places, strict=True):
        columns.insert(place, column)
    rows = [
        [style.format(row[column].replace(".", marks[1])) for column in columns] + [""] * trailing
        for row in [HEADER, *ROWS]
    ]
    if empty_rows:
        rows = [*rows[:5], [], *rows[5:], [""] * 6]
    text = text_of(above + rows, marks[0], end)
    assert_is_the_original(read((text.upper() if upper else text).encode(encoding)))


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("hand_close", "Hand Close"),
        TEXT.replace("hand_close", "HandClose"),
        TEXT.replace(",1\n", ",1.0\n"),
        TEXT.replace(",1\n", ",Rep 1\n"),
        TEXT.replace("-", "−"),
        TEXT.replace(",", "  "),
        TEXT.rstrip(),
        TEXT + "0.300,1.5",
        "sep=;\n" + TEXT.replace(",", ";"),
        "# " + TEXT,
        f"```\n{TEXT}```\n",
        text_of([HEADER, ["s", "mV", "mV", "mV"], *ROWS]),
        text_of([["time", 1, 2, 3, "label", "repetition"], *ROWS]),
        text_of([HEADER, *ROWS[:9], HEADER, *ROWS[9:]]),
        text_of([["", *HEADER], *([number, *row] for number, row in enumerate(ROWS))]),
        text_of([["tick", *HEADER], *([number % 8, *row] for number, row in enumerate(ROWS))]),
        text_of([[*HEADER, "who", "Acc X (V)"], *([*row, "me", row[1]] for row in ROWS)]),
        text_of([[*HEADER, "Kraft [N]", "IMU 1: Acc 1.X"], *([*row, 1.5, row[1]] for row in ROWS)]),
        text_of([[*HEADER, "target", "trial"], *([*row, row[1], "T1"] for row in ROWS)]),
        text_of([[*HEADER, "Sub Frame"], *([*row, n % 3] for n, row in enumerate(ROWS))]),
        text_of([[*HEADER, "left"], *([*row, 60 - n] for n, row in enumerate(ROWS))]),
        text_of([HEADER, *([f'"{n}"', *row] for n, row in enumerate(ROWS, 1))], " "),
        text_of([row[n] for n in (0, 3, 1, 2, 4, 5)] for row in [HEADER, *ROWS]),
        TEXT.replace("ch1,ch2,ch3", "T,index,abd_dig_min"),
    ],
    ids=lambda _: "",
)
def test_other_habits_read_the_same(read, text):
    assert_is_the_original(read(text))


def timed(times, name="time"):
    return text_of([[name, "ch1"], *zip(times, noise(len(times))[:, 0], strict=True)])


ROW = np.arange(3000)
LATE = np.random.default_rng(1).uniform(0, 0.03, 750).repeat(4)


@pytest.mark.parametrize(
    ("times", "name", "rate"),
    [
        (ROW / 199.98, "time", 200),
        (ROW / 1925.926, "time", 1925.926),
        (ROW / 300, "Time (s)", 300),
        (ROW * 5, "time", 200),
        (ROW, "time_ms", 1000),
        (ROW * 500, "Time [µs]", 2000),
        (ROW + 1_700_000_000_000, "timestamp", 1000),
        (np.round(ROW / 2048, 3), "time", 2048),
        (np.round(ROW / 2048, 4), "time", 2048),
        (np.round(ROW / 800, 3), "time", 800),
        (ROW // 200 + 1_700_000_000, "time", 200),
        (np.rint(1.5e15 + 1e6 * np.maximum.accumulate(ROW // 4 / 49.8 + LATE)), "time", 200),
        (ROW % 500 / 200, "time", 200),
        (np.where(ROW == 1500, 99_999, ROW / 200), "time", 200),
        (np.where(ROW == 1500, 0, ROW / 200), "time", 200),
        ([f"{row / 200:.2E}" for row in range(30_000)], "time", 200),
        ([f"{row / 800:.6g}" for row in range(90_000)], "time", 800),
        ([f"10:05:{row / 250:06.3f}" for row in ROW], "time", 250),
        ([f"02/01/2024 1:05:{row / 250:06.3f} PM" for row in ROW], "time", 250),
        ([f"0 days 00:00:{row / 250:09.6f}" for row in ROW], "time", 250),
        ([f"{row / 250} sec" for row in ROW], "Time", 250),
        (ROW / 12_000, "Time (min)", 200),
    ],
    ids=lambda value: str(value) if isinstance(value, int | str) else "",
)
def test_the_rate_is_the_one_that_was_meant_and_nothing_seems_lost(read, times, name, rate):
    recording = read(timed(times, name))
    assert (recording.rate, recording.length, recording.channels) == (rate, len(times), 1)


@given(st.sets(st.integers(1, 298), max_size=20), st.sampled_from([200, 2048]))
def test_missing_rows_are_gaps(read, lost, rate):
    kept = [row for row in range(300) if row not in lost]
    assert indexes_of(read(timed(np.array(kept) / rate))) == kept


def test_flattened_times_need_a_rate_from_elsewhere(read, caplog):
    text = timed(["1.52308E+15"] * 50)
    with pytest.raises(UserError, match=r"spreadsheet.*--rate"):
        read(text)
    assert read(text, rate=500, fallback_rate=200).rate == 500
    assert read(text, fallback_rate=200).rate == 200
    assert "profile's 200 Hz" in caplog.text


def test_the_time_column_outranks_the_profile(read):
    assert read(TEXT, fallback_rate=1000).rate == 200


def test_a_table_with_no_header_is_read_by_its_values(read, caplog):
    recording = read(text_of([number, *row[:5]] for number, row in enumerate(ROWS)))
    assert (recording.rate, recording.channels) == (200, 3)
    assert [segment.label for segment in recording.segments] == ["rest", "hand_close"]
    assert "column 2 is read as the time" in caplog.text


NUMBERED = text_of([*row, number // 200] for number, row in enumerate(noise(400, 3)))
GROUPED = text_of([["ch1", "ch2"], *[["1,250", "-3,500"]] * 5], ";")


@pytest.mark.parametrize(
    ("content", "options", "message", "remedy"),
    [
        (text_of(SAMPLES), {}, "no time column.*--rate", {"rate": 200}),
        (timed(range(50)), {}, "milliseconds or sample numbers.*--time-unit", {"time_unit": "ms"}),
        (
            text_of(SAMPLES[:, :1]).replace(".", ","),
            {"rate": 200},
            "--decimal",
            {"decimal": "comma"},
        ),
        (GROUPED, {"rate": 200}, "'-3,500'.*--decimal", {"decimal": "comma"}),
        (
            NUMBERED,
            {"rate": 200},
            "column 4 looks like labels",
            {"columns": ["emg"] * 3 + ["label"]},
        ),
        (
            TEXT.replace("rest", "покой").encode("cp1251"),
            {},
            "line 2.*--encoding",
            {"encoding": "cp1251"},
        ),
        (TEXT.replace("0.010,", "n/a,"), {}, "line 4, column 'time'.*--rate", {"rate": 200}),
    ],
    ids=lambda _: "",
)
def test_a_refusal_names_the_option_that_settles_it(read, content, options, message, remedy):
    with pytest.raises(UserError, match=message):
        read(content, **options)
    assert read(content, **options, **remedy).length >= 5


def with_row(position, row):
    return text_of([HEADER, *ROWS[:position], row, *ROWS[position + 1 :]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_row(40, ["0.2", "1", "n/a", "3", "rest", 1]), "line 42, column 'ch2': 'n/a'"),
        (with_row(0, ["#DIV/0!", 1.5, 2, 3, "rest", 1]), "line 2, column 'time'"),
        (with_row(0, ["0", "", "", "", "rest", 1]), "line 2, column 'ch1': the value is missing"),
        (with_row(40, [*ROWS[40], "7"]), "line 42: 7 values"),
        (with_row(40, [*ROWS[40][:4], '"rest', 1]), "line 42: a quotation mark"),
        (with_row(40, [*ROWS[40][:5], "two"]), "line 42: the repetition"),
        (with_row(40, ["0.2", '"1,5"', 2, 3, "rest", 1]), "line 42.*decimal mark"),
        (TEXT.replace(".", ","), "semicolons"),
        (TEXT.replace("repetition", "level"), "unknown level '1'"),
        (TEXT.replace("ch3", "qw"), "qx is missing"),
        (text_of([HEADER, *ROWS[::-1]]), "backwards"),
        (text_of([HEADER]), "no rows of numbers"),
        (text_of(noise(3, 1100)), "1100 channels"),
        (text_of(noise(2, 9000)), "a row for each sample"),
        (text_of(noise(4, 300)), "300 columns and only 4 rows"),
        (
            text_of([["channel", "value"], *zip([1, 2] * 30, SAMPLES[:, 0], strict=True)]),
            "row for each channel",
        ),
        (text_of([row] for row in SAMPLES.tolist()), "column 1 holds values such as"),
        (TEXT + "End of take\n", "line 62: 'End of take' is not a row"),
        (b"", "empty"),
        (np.random.default_rng(0).bytes(3000), "not a table"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_bad_table_is_refused_by_its_place(read, content, message):
    with pytest.raises(UserError, match=f"take.csv.*{message}"):
        read(content, fallback_rate=200)


@given(st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=3)), max_size=4))
def test_damage_never_crashes_the_reader(read, edits):
    content = TEXT.encode()
    for position, replacement in edits:
        content = content[:position] + replacement + content[position + 1 :]
    try:
        recording = read(content)
    except UserError as error:
        refusal = str(error)
    else:
        refusal = ""
        assert indexes_of(recording)[-1] == recording.length - 1
    assert not refusal or "take.csv" in refusal


@pytest.mark.parametrize("nothing", ["", "NA", "NaN", "#N/A"])
def test_a_missing_label_is_no_gesture(read, nothing):
    assert read(TEXT.replace("rest,1", f"{nothing},{nothing}")).segments == LABELLED[1:]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (TEXT.replace("ch3", "grip"), "not taken for EMG: column 'grip'"),
        (TEXT.replace("ch1", "ch10"), "order of their numbers"),
        (text_of([HEADER, *ROWS[:20], *ROWS[30:]]), "gaps of 0.05 s in all, first at line 22"),
        (text_of([HEADER[:5], ROWS[0][:5], *(row[:4] for row in ROWS[1:])]), "Fill them down"),
    ],
    ids=lambda _: "",
)
def test_a_choice_made_for_the_user_is_told(read, caplog, text, said):
    read(text)
    assert said in caplog.text


def test_repetitions_are_counted_when_no_column_gives_them(read):
    names = ["rest", "a", "rest", "b", "rest", "a", "b", "rest"]
    rows = [[f"{value}", names[row // 5]] for row, value in enumerate(noise(40)[:, 0])]
    segments = read(text_of([["ch1", "label"], *rows]), rate=200).segments
    assert [segment.repetition for segment in segments] == [0, 0, 0, 0, 1, 1, 1, 1]


def test_a_written_table_reads_back_even_in_small_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(table_rows, "CHUNK_CHARACTERS", 700)
    monkeypatch.setattr(row_scan, "KEPT_BYTES", 0)
    original = small_recording()
    write_table(original, tmp_path / "out.csv")
    recording = open_recording(tmp_path / "out.csv")
    assert (recording.rate, recording.unit, recording.segments) == (200, "uV", SEGMENTS)
    np.testing.assert_array_equal(samples_of(recording), original.samples)
    np.testing.assert_allclose(
        *([(s.time, *s.orientation) for s in each.imu()] for each in (recording, original)),
        atol=1e-6,
    )


@given(st.lists(st.floats(width=32), min_size=3, max_size=9))
def test_every_float_and_gap_survives_writing(tmp_path_factory, values):
    samples = np.array(values * 4, dtype=np.float32).reshape(-1, 1)
    blocks = [Block(0, samples), Block(100, samples)]
    original = LazyRecording(
        name="", rate=2048, channels=1, length=100 + len(samples), read_blocks=lambda: blocks
    )
    path = tmp_path_factory.mktemp("floats") / "out.tsv"
    write_table(original, path)
    np.testing.assert_array_equal(samples_of(open_recording(path)), samples_of(original))
    assert indexes_of(open_recording(path)) == indexes_of(original)


@pytest.mark.parametrize("label", ["=1+1", "+x", "-2+3", "@sum(a1)", "\t=1", "a;=1", "a\n=1"])
def test_a_label_cannot_run_as_a_formula(tmp_path, label):
    write_table(
        ArrayRecording(noise(20), 200, segments=[Segment(0, 20, label)]), tmp_path / "a.csv"
    )
    text = (tmp_path / "a.csv").read_text()
    for separator in ",;\t":
        cells = [cell.strip('" ') for line in text.splitlines() for cell in line.split(separator)]
        assert not [cell for cell in cells if cell.startswith(label.strip().lstrip("a;\n"))]
    if label[0] in "=+-@":
        assert open_recording(tmp_path / "a.csv").segments[0].label == label
