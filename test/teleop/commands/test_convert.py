import json
import subprocess
import sys

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_core.recordings import ReadOptions, open_recording
from emg_core.recordings.bags.bag import Bag, read_messages
from emg_core.recordings.bags.bag_metadata import BagTopic
from emg_core.recordings.bags.bag_writer import BagWriter
from emg_core.recordings.bags.writer import write_bag
from emg_teleop.cli import main, parse
from emg_teleop.commands.shared.recording_options import read_options
from support.bags import SEGMENTS, noise, read_independently, samples_of, small_recording


@pytest.fixture
def bag(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bag(small_recording(), "bag")
    return tmp_path / "bag"


def test_a_bag_goes_to_a_table_and_back(bag, capsys):
    assert main(["convert", "bag", "-o", "table.csv", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["seconds"], report["labels"]) == (2, ["rest", "hand_close"])
    assert main(["convert", "table.csv", "-o", "again"]) == 0
    again = open_recording("again")
    assert (again.rate, again.unit, again.segments, again.has_imu) == (200, "uV", SEGMENTS, True)
    np.testing.assert_array_equal(samples_of(again), noise(400))


def test_several_recordings_are_joined(bag):
    assert main(["convert", "bag", "bag", "-o", "twice", "--repetitions", "1"]) == 0
    np.testing.assert_array_equal(
        samples_of(open_recording("twice")), np.tile(noise(400)[250:], (2, 1))
    )


def test_copying_a_bag_that_was_never_closed_keeps_every_topic_and_file(bag, tmp_path):
    writer = BagWriter(tmp_path / "open")
    writer.attach("setup.yaml", b"source: myo\n")
    for message in Bag(bag).messages():
        writer.add_message(*message)
    topic = BagTopic("/battery", "std_msgs/msg/UInt8", "uint8 data")
    writer.add_message(topic, 1, 1, b"\0\1\0\0\x2a")
    writer.commit()
    assert main(["convert", "open", "-o", "closed"]) == 0
    writer.close()
    assert read_independently(tmp_path / "closed")["/battery"][1][0].data == 42
    assert len(list(read_messages("closed"))) == 206
    assert (tmp_path / "closed/attachments/setup.yaml").read_text() == "source: myo\n"


@pytest.mark.parametrize("output", ["copy", "copy.csv"])
def test_an_output_is_replaced_only_when_told_and_only_by_a_whole_one(bag, capsys, output):
    assert main(["convert", "bag", "-o", output]) == 0
    shorter = ["convert", "bag", "-o", output, "--repetitions", "1"]
    assert main(shorter) == 2
    assert "--force" in capsys.readouterr().err
    assert main(["convert", "missing.csv", "-o", output, "--force"]) == 2
    assert open_recording(output).length == 400
    assert main([*shorter, "--force"]) == 0
    assert open_recording(output).length == 150
    assert {path.name for path in bag.parent.iterdir()} == {"bag", output}


@pytest.mark.parametrize(
    ("output", "message"), [("bag", "also an input"), ("a.npy", "not written"), (".", "never")]
)
def test_a_bad_output_is_refused_even_with_force(bag, capsys, output, message):
    assert main(["convert", "bag", "-o", output, "--force"]) == 2
    assert message in capsys.readouterr().err


def test_bags_are_converted_without_loading_ros(bag):
    script = (
        "import sys; from emg_teleop.cli import main; main(['convert', 'bag', '-o', 'copy']); "
        "sys.exit(bool({'rclpy', 'emg_teleop_msgs', 'rosbags'} & sys.modules.keys()))"
    )
    subprocess.run([sys.executable, "-P", "-c", script], check=True)
    assert open_recording("copy").length == 400


def options_from(*arguments):
    return read_options(parse("convert", ["in", "-o", "out", *arguments]))


def test_lists_and_ranges_become_read_options():
    assert options_from(
        *("--repetitions", "0,2-3", "--channels", "3-1", "--labels", "0=rest, 1="),
        *("--select", "day=1-2", "--select", "level=50P", "--columns", "time,emg*2"),
    ) == ReadOptions(
        repetitions=(0, 2, 3),
        channels=(3, 2, 1),
        labels={"0": "rest", "1": ""},
        select={"day": ("1", "2"), "level": ("50P",)},
        columns=("time", "emg", "emg"),
    )


@pytest.mark.parametrize(
    "option", ["--repetitions", "--channels", "--labels", "--select", "--columns"]
)
def test_a_malformed_list_is_refused_with_an_example(option):
    with pytest.raises(UserError, match=f"{option}: 'a\\*b'"):
        options_from(option, "a*b")
