"""Reads the files inside a bag, MCAP or SQLite, from start to end without needing an index.

The mcap library parses the records. rosbags' reader refuses a file that is cut short, so it could
not salvage one.
"""

import contextlib
import os
import shutil
import sqlite3
import struct
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import zstandard
from mcap import records
from mcap.exceptions import McapError
from mcap.stream_reader import StreamReader, breakup_chunk
from mcap.writer import MCAP0_MAGIC

from emg_core.errors import UserError
from emg_core.recordings.bags.bag_metadata import BagTopic, StoredMessage, parse_offered

LARGEST_RECORD = 1 << 28
_SQLITE_MAGIC = b"SQLite format 3\0"
# lz4 reports bad data as a RuntimeError, and a damaged length may ask for any amount of memory.
_DAMAGE = (
    *(McapError, ValueError, KeyError, struct.error, zstandard.ZstdError),
    *(RuntimeError, OverflowError, MemoryError),
)

Wanted = Callable[[BagTopic], bool]


class DamagedError(Exception):
    """The file stops making sense after what has been read."""


def read_file(path: Path, wanted: Wanted) -> Iterator[StoredMessage]:
    try:
        if _is_mcap(path):
            yield from _mcap_messages(path, wanted)
        else:
            yield from _sqlite_messages(path, wanted)
    except (*_DAMAGE, sqlite3.DatabaseError, TypeError) as error:
        raise DamagedError from error


def is_cut_short(path: Path) -> bool:
    """A quick look at the ends of a file. Refuses one that is no bag file at all."""
    try:
        with _open(path) as file:
            head = file.read(len(_SQLITE_MAGIC))
    except zstandard.ZstdError:
        head = b"?"
    magic = MCAP0_MAGIC if _is_mcap(path) else _SQLITE_MAGIC
    if not magic.startswith(head[: len(magic)]):
        raise UserError(f"{path}: not a bag file of ROS 2, or one of a newer kind than MCAP 0.")
    if path.suffix.lower() != ".mcap" or len(head) < len(_SQLITE_MAGIC):
        return len(head) < len(_SQLITE_MAGIC)
    with path.open("rb") as file:
        file.seek(-len(magic), os.SEEK_END)
        return file.read() != magic


def embedded_description(path: Path) -> str:
    """The copy of metadata.yaml at the start of an MCAP file, if there is one."""
    if _is_mcap(path):
        with contextlib.suppress(*_DAMAGE):
            for record in _mcap_records(path):
                if isinstance(record, records.Metadata) and record.name == "rosbag2":
                    return record.metadata.get("serialized_metadata", "")
                if isinstance(record, records.Message):
                    break
    return ""


def embedded_attachments(path: Path) -> Iterator[tuple[str, bytes]]:
    if _is_mcap(path):
        with contextlib.suppress(*_DAMAGE):
            for record in _mcap_records(path):
                if isinstance(record, records.Attachment):
                    yield record.name, record.data


def _is_mcap(path: Path) -> bool:
    return path.name.lower().removesuffix(".zstd").endswith(".mcap")


def _open(path: Path) -> IO[bytes]:
    if path.suffix.lower() == ".zstd":
        return zstandard.open(path, "rb")
    return path.open("rb")


def _mcap_records(path: Path) -> Iterator[Any]:
    with _open(path) as file:
        reader = StreamReader(file, emit_chunks=True, record_size_limit=LARGEST_RECORD)
        # Outside a chunk, only the start of the next record shows that one was not cut short.
        unconfirmed: list[Any] = []
        for record in reader.records:
            yield from unconfirmed
            unconfirmed = []
            if not isinstance(record, records.Chunk):
                unconfirmed = [record]
            elif record.uncompressed_size > LARGEST_RECORD:
                raise ValueError("chunk too large")
            elif not record.compression and len(record.data) != record.uncompressed_size:
                raise ValueError("chunk cut short")
            else:
                yield from breakup_chunk(record, validate_crc=True)


def _mcap_messages(path: Path, wanted: Wanted) -> Iterator[StoredMessage]:
    schemas: dict[int, records.Schema] = {}
    topics: dict[int, BagTopic | None] = {}
    for record in _mcap_records(path):
        if isinstance(record, records.Message):
            if topic := topics[record.channel_id]:
                yield StoredMessage(topic, record.log_time, record.publish_time, record.data)
        elif isinstance(record, records.Schema):
            schemas[record.id] = record
        elif isinstance(record, records.Channel) and record.id not in topics:
            schema = schemas.get(record.schema_id)
            topic = BagTopic(
                record.topic,
                schema.name if schema else "",
                schema.data.decode(errors="replace")
                if schema and schema.encoding == "ros2msg"
                else "",
                record.metadata.get("topic_type_hash", ""),
                parse_offered(record.metadata.get("offered_qos_profiles", "")),
            )
            topics[record.id] = (
                topic if record.message_encoding == "cdr" and wanted(topic) else None
            )


@contextlib.contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    with contextlib.ExitStack() as stack:
        if path.suffix.lower() == ".zstd":
            copy = stack.enter_context(tempfile.NamedTemporaryFile(suffix=".db3"))
            shutil.copyfileobj(stack.enter_context(_open(path)), copy)
            copy.flush()
            path = Path(copy.name)
        # A killed recorder leaves its last messages in the -wal file, which "immutable" ignores.
        mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
        uri = f"{path.resolve().as_uri()}?{mode}"
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
        stack.callback(database.close)
        database.row_factory = sqlite3.Row
        yield database


def _sqlite_messages(path: Path, wanted: Wanted) -> Iterator[StoredMessage]:
    with _database(path) as database:
        tables = {row["name"] for row in database.execute("SELECT name FROM sqlite_master")}
        if not {"topics", "messages"} <= tables:
            raise UserError(f"{path}: a SQLite database, but not a bag.")
        definitions = {}
        if "message_definitions" in tables:
            rows = database.execute("SELECT * FROM message_definitions WHERE encoding = 'ros2msg'")
            definitions = {row["topic_type"]: row["encoded_message_definition"] for row in rows}
        topics = {}
        for row in map(dict, database.execute("SELECT * FROM topics").fetchall()):
            topic = BagTopic(
                row["name"],
                row["type"],
                definitions.get(row["type"], ""),
                row.get("type_description_hash", ""),
                parse_offered(row.get("offered_qos_profiles", "")),
            )
            if row["serialization_format"] == "cdr" and wanted(topic):
                topics[int(row["id"])] = topic
        query = (
            "SELECT topic_id, timestamp, data FROM messages "
            f"WHERE topic_id IN ({','.join('?' * len(topics))}) ORDER BY id"
        )
        for topic_id, log_time, data in database.execute(query, list(topics)):
            yield StoredMessage(topics[topic_id], log_time, log_time, data)
