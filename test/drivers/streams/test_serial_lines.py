import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_drivers.device import LinkError
from emg_drivers.streams.serial_lines import LineParser, parse_line
from support.sensors import emulated, noise, pieces, reading, source_for

STREAM = b"\x00\xfeboot\r\n7\r\n1,2\r\n3,4\r\n5,6\r\nlow battery\r\n7,8\r\n9,\xff0\r\n1\r\n2,3\r\n"


@pytest.mark.parametrize(
    "line",
    [
        "512,-1.5",
        " 512 , -1.5, ",
        "512\t-1.50",
        "+512 -15e-1",
        "512;-1,5",
        "flexor:512,extensor_2:-1.5",
        "A0 = 512 A1 = -1.5",
    ],
)
def test_lines_are_read_as_sketches_print_them(line):
    assert parse_line(line) == [512, -1.5]


@pytest.mark.parametrize("line", ["", "Ready", "1,,2", "1_0", "1.2.3", "12:30:01", "v1.2", "٣"])
def test_other_lines_are_no_samples(line):
    assert parse_line(line) is None


@given(pieces(STREAM))
def test_text_is_skipped_and_a_spoilt_line_is_a_gap_however_the_bytes_are_cut(parts):
    parser, index, found = LineParser(mid_line=False), 0, {}
    for missing, rows in (run for part in parts for run in parser.feed(part)):
        found |= dict(enumerate(rows, index + missing))
        index += missing + len(rows)
    assert found == {0: [1, 2], 1: [3, 4], 2: [5, 6], 3: [7, 8], 6: [2, 3]}


def test_the_end_of_a_line_is_not_taken_for_a_whole_one():
    [(_, rows)] = LineParser(mid_line=True).feed(b"2,500\n511,501\n512,502\n513,503\n")
    assert rows[0] == [511, 501]


@given(st.binary(max_size=300))
def test_any_bytes_give_rows_of_one_width_or_a_link_error(data):
    try:
        runs = LineParser(mid_line=False).feed(data)
    except LinkError:
        return
    assert len({len(row) for _, rows in runs for row in rows}) <= 1


@pytest.mark.parametrize("data", [b"\xf0\x80\n" * 60, b"\xf0" * 20000])
def test_a_wrong_speed_is_suggested(data):
    with pytest.raises(LinkError, match=r"serial\.baud"):
        LineParser(mid_line=False).feed(data)


def test_the_chosen_columns_resume_after_unplugging():
    with emulated("serial", noise(8)) as emulator:
        with reading(emulator.parameters | {"columns": [8, 1], "unit": "count"}) as received:
            received.wait_for_samples(10)
            emulator.unplug()
            received.wait_for_problem("unplugged")
            emulator.come_back()
            received.wait_for_samples(10)
        with pytest.raises(UserError, match=r"reaches to 9, but the board on .* has only 8"):
            source_for(emulator.parameters | {"columns": [9]}).run(None)
    assert set(map(tuple, received.samples)) <= set(map(tuple, noise(8).samples[:, [7, 0]]))
    assert (received.blocks[0].unit, received.source.status.reconnections) == ("count", 1)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"source": "serial", "rate": 200}, "needs a port"),
        ({"source": "serial:/dev/ttyACM0"}, "needs --rate"),
        ({"source": "serial:x", "rate": 200, "columns": [1, 1]}, "twice"),
        ({"source": "myo", "columns": [1]}, "myo takes no source.columns"),
        ({"source": "myo", "unit": "uV"}, "gives count, not uV"),
        ({"source": "myo:x"}, "unknown source 'myo:x'"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for(parameters)
