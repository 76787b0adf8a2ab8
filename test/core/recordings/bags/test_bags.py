import errno
import os
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
import zstandard
from mcap.reader import make_reader
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_core.errors import UserError
from emg_core.recording import Segment
from emg_core.recordings import ReadOptions, open_recording
from emg_core.recordings.bags import definitions
from emg_core.recordings.bags.bag import Bag, read_messages
from emg_core.recordings.bags.bag_writer import BagWriter
from emg_core.recordings.bags.definitions import EMG_BLOCK
from emg_core.recordings.bags.writer import RecordingWriter, write_bag
from support.bags import (
    SEGMENTS,
    indexes_of,
    noise,
    read_independently,
    samples_of,
    small_recording,
)

SAMPLES = noise(400)


@pytest.fixture
def bag(tmp_path):
    write_bag(small_recording(), tmp_path / "take")
    return tmp_path / "take"


def test_a_bag_reads_back_from_its_folder_or_its_file_alone(bag):
    for path in (bag, bag / "metadata.yaml", shutil.copy(bag / "take_0.mcap", bag.parent)):
        recording = open_recording(path)
        assert (recording.rate, recording.unit, recording.layout) == (200, "uV", "ring:4")
        assert recording.segments == SEGMENTS
        np.testing.assert_array_equal(samples_of(recording), SAMPLES)
        for read, written in zip(recording.imu(), small_recording().imu(), strict=True):
            assert read.time == pytest.approx(written.time, abs=1e-6)
            assert read[1:] == written[1:]


def test_an_independent_library_reads_it_and_derives_the_same_type_hashes(bag):
    topics = read_independently(bag)
    connection, blocks = topics["/emg/raw"]
    np.testing.assert_array_equal(np.concatenate([b.samples for b in blocks]), SAMPLES.ravel())
    assert all(block.simulated for block in blocks)
    assert [cue.label for cue in topics["/cue"][1]] == ["rest", "", "hand_close", "hand_close", ""]
    assert topics["/imu/data"][1][7].angular_velocity.z == 7
    assert connection.ext.offered_qos_profiles[0].reliability.name == "RELIABLE"
    for connection, messages in topics.values():
        store = get_typestore(Stores.EMPTY)
        store.register(get_types_from_msg(connection.msgdef.data, connection.msgtype))
        assert connection.digest == store.hash_rihs01(connection.msgtype)
        assert connection.msgcount == len(messages)


def test_it_is_indexed_and_described_as_rosbag2_expects(bag):
    described = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert described.keys() == {
        *("version", "storage_identifier", "duration", "starting_time", "message_count", "files"),
        *("topics_with_message_count", "compression_format", "compression_mode", "custom_data"),
        *("relative_file_paths", "ros_distro"),
    }
    assert (described["version"], described["duration"]) == (9, {"nanoseconds": 2 * 10**9})
    with (bag / "take_0.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        summary = reader.get_summary()
        assert reader.get_header().profile == "ros2"
        assert summary.statistics.message_count == described["message_count"] == 205
        assert all(chunk.message_index_length for chunk in summary.chunk_indexes)
        assert {schema.encoding for schema in summary.schemas.values()} == {"ros2msg"}
        for channel in summary.channels.values():
            assert channel.metadata.keys() == {"offered_qos_profiles", "topic_type_hash"}
        *_, embedded = reader.iter_metadata()
        assert yaml.safe_load(embedded.metadata["serialized_metadata"]) == described


def foreign_bag(path, storage="MCAP", mode="NONE", topics=("/emg/raw",), first=0, extra=""):
    """As `ros2 bag record` leaves it: begun mid-stream, and with another topic."""
    store = get_typestore(Stores.ROS2_JAZZY)
    text = definitions.BUILT_IN[EMG_BLOCK].replace("uint16", f"{extra}uint16")
    store.register(get_types_from_msg(text, EMG_BLOCK))
    types = store.types
    header = types["std_msgs/msg/Header"](types["builtin_interfaces/msg/Time"](1, 0), "myo")
    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage])
    if mode != "NONE":
        writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        chatter = writer.add_connection("/chatter", "std_msgs/msg/String", typestore=store)
        writer.write(chatter, 1, store.serialize_cdr(types[chatter.msgtype]("hi"), chatter.msgtype))
        for topic in topics:
            connection = writer.add_connection(topic, EMG_BLOCK, typestore=store)
            for row in range(0, 400, 50):
                added = ["new"] if extra else []
                flat = SAMPLES[row : row + 50].ravel()
                block = types[EMG_BLOCK](
                    header, 9000 + first + row, 200.0, *added, 4, "uV", False, flat
                )
                writer.write(connection, 10 + first + row, store.serialize_cdr(block, EMG_BLOCK))
    return path


@pytest.mark.parametrize(
    ("storage", "mode"),
    [
        *(("MCAP", mode) for mode in ("NONE", "FILE", "STORAGE")),
        *(("SQLITE3", mode) for mode in ("NONE", "FILE", "MESSAGE")),
    ],
)
def test_any_storage_is_read_under_a_namespace(tmp_path, storage, mode):
    recording = open_recording(foreign_bag(tmp_path / "bag", storage, mode, ["/left/emg/raw"]))
    assert indexes_of(recording) == list(range(400))
    np.testing.assert_array_equal(samples_of(recording), SAMPLES)


@pytest.mark.parametrize("preset", [{"use_chunking": False}, {"compression": CompressionType.LZ4}])
def test_rosbag2s_other_mcap_presets_are_read_whole_or_cut_short(bag, tmp_path, preset):
    path = tmp_path / "other.mcap"
    blocks = [stored for stored in Bag(bag).messages() if stored.topic.type_name == EMG_BLOCK]
    with path.open("wb") as file:
        writer = McapWriter(file, chunk_size=1000, **preset)
        writer.start("ros2")
        schema = writer.register_schema(EMG_BLOCK, "ros2msg", blocks[0].topic.definition.encode())
        channel = writer.register_channel("/emg/raw", "cdr", schema)
        for stored in blocks:
            writer.add_message(channel, stored.log_time, stored.data, stored.publish_time)
        writer.finish()
    np.testing.assert_array_equal(samples_of(open_recording(path)), SAMPLES)
    os.truncate(path, path.stat().st_size // 2)
    saved = samples_of(open_recording(path, ReadOptions(salvage=True)))
    assert len(saved) > 100
    np.testing.assert_array_equal(saved, SAMPLES[: len(saved)])


def test_the_kept_format_1_bag_reads_as_when_it_was_written():
    recording = open_recording(Path(__file__).parents[3] / "fixtures/format-1/bag")
    assert (recording.rate, recording.unit, recording.layout) == (200, "count", "ring:8")
    assert indexes_of(recording) == [*range(600), *range(620, 1400)]
    samples = samples_of(recording)
    assert samples[0].tolist() == [2, -2, 2, -5, -3, 1, -3, -2]
    assert np.abs(samples).sum(axis=0).tolist()[::2] == [10328, 9042, 13027, 10217]
    assert [segment[:2] for segment in recording.segments] == [
        (start, start + 170) for start in range(30, 1400, 200)
    ]
    assert recording.segments[1][2:] == ("hand_close", 1, "moderate")
    imu = list(recording.imu())
    assert [sample.time for sample in imu] == pytest.approx(np.arange(14) / 2, abs=1e-6)
    assert imu[4].orientation == pytest.approx((0, 0, np.sin(0.1), np.cos(0.1)))


def test_a_split_bag_is_read_in_order_and_a_missing_part_is_noticed(tmp_path):
    bag = foreign_bag(tmp_path / "bag")
    names = ["bag_0.mcap", "bag_2.mcap", "bag_10.mcap"]
    (bag / "bag.mcap").rename(bag / names[0])
    for number in (1, 2):
        (foreign_bag(tmp_path / f"p{number}", first=400 * number) / f"p{number}.mcap").rename(
            bag / names[number]
        )
    content = yaml.safe_load((bag / "metadata.yaml").read_text())
    content["rosbag2_bagfile_information"]["relative_file_paths"] = names
    (bag / "metadata.yaml").write_text(yaml.safe_dump(content))
    assert indexes_of(open_recording(bag)) == list(range(1200))
    (bag / names[1]).unlink()
    with pytest.raises(UserError, match=r"bag_2.mcap: this part of the bag is missing"):
        open_recording(bag)
    (bag / "metadata.yaml").unlink()
    assert indexes_of(open_recording(bag)) == [*range(400), *range(800, 1200)]


def test_messages_are_decoded_by_the_definition_in_the_bag(tmp_path):
    bag = foreign_bag(tmp_path / "bag", extra="string added_later\n")
    np.testing.assert_array_equal(samples_of(open_recording(bag)), SAMPLES)


def test_a_bag_from_before_definitions_were_stored_is_read(tmp_path):
    bag = foreign_bag(tmp_path / "bag", "SQLITE3")
    database = sqlite3.connect(bag / "bag.db3")
    database.execute("DROP TABLE message_definitions")
    database.close()
    np.testing.assert_array_equal(samples_of(open_recording(bag)), SAMPLES)


def test_two_sensors_in_one_bag_need_a_choice(tmp_path):
    bag = foreign_bag(tmp_path / "bag", topics=["/left/emg/raw", "/right/emg/raw"])
    with pytest.raises(UserError, match=r"/left/emg/raw and /right/emg/raw. Give --signal"):
        open_recording(bag)
    assert open_recording(bag, ReadOptions(signal="left")).length == 400


@pytest.mark.parametrize("name", ["mcap/talker", "mcap/wbag", "sqlite3/talker", "sqlite3/wbag"])
def test_rosbag2s_own_bags_are_read_in_full_but_hold_no_emg(data, name):
    bag = data("rosbag2") / name
    described = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    messages = list(read_messages(bag))
    assert len(messages) == described["message_count"]
    if name == "sqlite3/talker":
        assert next(read_messages(bag, ["topic"]))[2].data == "Hello, world! 0"
    with pytest.raises(UserError, match=r"no EMG.*Its topics"):
        open_recording(bag)


def test_gaps_stay_and_a_restarted_source_follows_on(tmp_path):
    with RecordingWriter(tmp_path / "bag", rate=200, channels=4) as writer:
        writer.add_cue(990, "rest")
        writer.add_block(1000, SAMPLES[:10])
        writer.add_block(1020, SAMPLES[:10])
        writer.add_cue(1030, "never_made")
        writer.add_cue(5, "withdrawn")
        writer.add_cue(5, "hand_open")
        writer.add_block(0, SAMPLES[:10])
        writer.add_block(1100, SAMPLES[:1])
    recording = open_recording(tmp_path / "bag")
    assert indexes_of(recording) == [*range(10), *range(20, 30), *range(31, 41), 1131]
    assert recording.segments == [Segment(0, 30, "rest"), Segment(36, 1132, "hand_open")]


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("mode", ["NONE", "FILE"])
@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.8])
def test_a_truncated_bag_is_refused(tmp_path, storage, mode, kept):
    (file,) = foreign_bag(tmp_path / "bag", storage, mode).glob("bag.*")
    os.truncate(file, int(kept * file.stat().st_size))
    with pytest.raises(UserError, match=r"cut short.*--salvage"):
        open_recording(tmp_path / "bag")


def test_salvage_keeps_what_comes_before_the_damage(tmp_path):
    samples = noise(300_000)
    with RecordingWriter(tmp_path / "bag", rate=2000, channels=4) as writer:
        for row in range(0, len(samples), 1000):
            writer.add_block(row, samples[row : row + 1000])
    with (tmp_path / "bag/bag_0.mcap").open("r+b") as file:
        file.seek(4_500_000)
        file.write(b"flipped")
    with pytest.raises(UserError, match="damaged"):
        open_recording(tmp_path / "bag")
    saved = samples_of(open_recording(tmp_path / "bag", ReadOptions(salvage=True)))
    assert len(saved) > 100_000
    np.testing.assert_array_equal(saved, samples[: len(saved)])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("emg_teleop_format: '1'", "emg_teleop_format: '2'", "format, 2, is newer.*Update"),
        ("version: 9", "version: 10", "version, 10, is newer"),
        ("relative_file_paths", "other", "not a bag's"),
    ],
)
def test_a_newer_or_foreign_description_is_refused(bag, old, new, message):
    (bag / "metadata.yaml").write_text((bag / "metadata.yaml").read_text().replace(old, new))
    with pytest.raises(UserError, match=message):
        open_recording(bag)


@pytest.mark.parametrize("name", ["a.mcap", "a.db3", "a.mcap.zstd"])
def test_a_foreign_file_is_refused(tmp_path, name):
    content = b"time,ch1\n0,1\n0.005,2\n"
    (tmp_path / name).write_bytes(zstandard.compress(content) if "zstd" in name else content)
    with pytest.raises(UserError, match="not a bag file"):
        open_recording(tmp_path / name)


def test_a_full_disk_leaves_a_valid_bag_with_what_was_written(tmp_path, monkeypatch):
    samples, write = noise(400_000), os.pwrite

    def write_to_small_disk(descriptor, content, position):
        if position >= 3_000_000:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, content[: 3_000_000 - position], position)

    def record():
        with RecordingWriter(tmp_path / "bag", rate=2000, channels=4) as writer:
            for row in range(0, len(samples), 1000):
                writer.add_block(row, samples[row : row + 1000])

    monkeypatch.setattr(os, "pwrite", write_to_small_disk)
    with pytest.raises(OSError, match=r"No space left.*bag"):
        record()
    saved = samples_of(open_recording(tmp_path / "bag/bag_0.mcap"))
    np.testing.assert_array_equal(saved, samples[: len(saved)])
    assert len(read_independently(tmp_path / "bag")["/emg/raw"][1]) * 1000 == len(saved) > 50_000


def test_only_a_bag_is_ever_overwritten_and_only_when_told(bag):
    with pytest.raises(UserError, match="--force"):
        RecordingWriter(bag, rate=200, channels=4)
    write_bag(small_recording(), bag, overwrite=True)
    (bag / "thesis.tex").write_text("years")
    for path in (bag, bag.parent, bag / "thesis.tex"):
        with pytest.raises(UserError, match="exists already"):
            RecordingWriter(path, rate=200, channels=4, overwrite=True)
    assert (bag / "thesis.tex").read_text() == "years"
    assert open_recording(bag).length == 400


@pytest.mark.parametrize(("frame", "has_imu"), [(b"replay", True), (b"chair0", False)])
def test_remapped_topics_are_found_by_type_but_a_chairs_imu_is_not(bag, tmp_path, frame, has_imu):
    names = {"/emg/raw": "/myo/emg", "/imu/data": "/other/imu", "/cue": "/cue"}
    with BagWriter(tmp_path / "remapped") as writer:
        for topic, logged, published, data in Bag(bag).messages():
            data = data.replace(b"replay", frame) if topic.name == "/imu/data" else data
            writer.add_message(replace(topic, name=names[topic.name]), logged, published, data)
    recording = open_recording(tmp_path / "remapped")
    assert (recording.segments, recording.has_imu) == (SEGMENTS, has_imu)


def test_a_bag_names_the_distribution_that_wrote_it(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "kilted")
    write_bag(small_recording(), tmp_path / "bag")
    assert "ros_distro: kilted" in (tmp_path / "bag/metadata.yaml").read_text()


def test_a_bag_keeps_the_kind_that_the_user_gave(bag, tmp_path):
    write_bag(open_recording(bag, ReadOptions(kind="envelope")), tmp_path / "told")
    assert (open_recording(bag).kind, open_recording(tmp_path / "told").kind) == ("", "envelope")
