"""Writes a rosbag2 folder that is a valid bag at every moment, whatever stops the writer.

rosbags' writer ends the file and writes metadata.yaml only when it is closed. Killed before that,
it leaves a bag that its own reader refuses.
"""

import contextlib
import os
import re
import shutil
import struct
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC, CompressionType, Writer

from emg_core.recordings.bags import bag_metadata as metadata
from emg_core.recordings.bags.bag_metadata import BagTopic
from emg_core.recordings.outputs import ATTACHMENTS, check_bag_path

COMMIT_PERIOD = 0.4
"""Seconds of messages, at most, that are lost if the process is killed."""
_METADATA_PERIOD = 5.0
COMMIT_BYTES = 1 << 21
# The end of an MCAP file that has no index.
_ENDING = struct.pack("<BQIBQQQI", Opcode.DATA_END, 4, 0, Opcode.FOOTER, 20, 0, 0, 0) + MCAP0_MAGIC


class _AlwaysEndedFile:
    """Gathers bytes, then adds them to the file together with an ending that the next replace."""

    def __init__(self, path: Path) -> None:
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        self._committed = 0
        self._pending = bytearray()
        self._syncing: threading.Thread | None = None

    def write(self, data: bytes) -> None:
        self._pending += data

    def tell(self) -> int:
        return self._committed + len(self._pending)

    def flush(self) -> None:
        """The MCAP writer calls this. Only `commit` knows which ending is needed."""

    def commit(self, ending: bytes) -> None:
        end = self.tell()
        data, self._pending = self._pending, bytearray()
        data += ending
        try:
            self._write_at(self._committed, data)
        except OSError:
            # The old ending's space is still allocated, even on a full disk.
            with contextlib.suppress(OSError):
                os.ftruncate(self._descriptor, self._committed + len(_ENDING))
                self._write_at(self._committed, _ENDING)
            raise
        self._committed = end
        # Against a power cut. A slow card can take seconds, so the writer does not wait.
        if not (self._syncing and self._syncing.is_alive()):
            self._syncing = threading.Thread(target=self._sync, daemon=True)
            self._syncing.start()

    def close(self) -> None:
        if self._syncing:
            self._syncing.join()
        self._sync()
        os.close(self._descriptor)

    def _sync(self) -> None:
        with contextlib.suppress(OSError):
            os.fsync(self._descriptor)

    def _write_at(self, position: int, data: bytes | bytearray) -> None:
        left = memoryview(data)
        while left:
            written = os.pwrite(self._descriptor, left, position)
            left, position = left[written:], position + written


class BagWriter:
    """An OSError from any method closes the bag, with all that was committed until then."""

    def __init__(
        self,
        path: Path,
        *,
        overwrite: bool = False,
        custom_data: Mapping[str, str] | None = None,
    ) -> None:
        check_bag_path(path, overwrite=overwrite)
        if path.is_dir() and any(path.iterdir()):
            shutil.rmtree(path.resolve())
        path.resolve().mkdir(parents=True, exist_ok=True)
        self.path = path
        self.closed = False
        self._file_name = re.sub(r"[^\w.-]", "_", path.resolve().name, flags=re.ASCII) + "_0.mcap"
        self._custom_data = {**(custom_data or {}), metadata.FORMAT_KEY: str(metadata.FORMAT)}
        self._custom_data[metadata.CLOSED_KEY] = "false"
        self._topics: dict[str, tuple[BagTopic, int]] = {}
        self._counts: dict[str, int] = {}
        self._schemas: dict[str, int] = {}
        self._span = (0, 0)
        self._pending_bytes = 0
        self._committed_at = self._described_at = -_METADATA_PERIOD
        self._file = _AlwaysEndedFile(path / self._file_name)
        stream: Any = self._file
        self._mcap = Writer(stream, chunk_size=2 * COMMIT_BYTES, compression=CompressionType.NONE)
        self._mcap.start(profile="ros2", library="emg-teleop")
        self._embed_description()
        self.commit()

    @property
    def message_count(self) -> int:
        return sum(self._counts.values())

    def add_message(self, topic: BagTopic, log_time: int, publish_time: int, data: bytes) -> None:
        """`data` is the serialized message. Times are in nanoseconds since the epoch."""
        first, last = self._span if self._topics else (log_time, log_time)
        self._span = (min(first, log_time), max(last, log_time))
        if topic.name not in self._topics:
            self._add_topic(topic)
        self._mcap.add_message(self._topics[topic.name][1], log_time, data, publish_time)
        self._counts[topic.name] += 1
        self._pending_bytes += len(data)
        if self._pending_bytes >= COMMIT_BYTES:
            self.commit()

    def attach(self, name: str, content: bytes) -> None:
        """Keep a file in the bag's folder, and in its MCAP file, which may travel alone."""
        target = self.path / ATTACHMENTS / Path(name).name
        with self._closing_on_error():
            target.parent.mkdir(exist_ok=True)
            number = 1
            while target.exists():
                if target.read_bytes() == content:
                    return
                number += 1
                target = target.with_stem(f"{Path(name).stem}-{number}")
            target.write_bytes(content)
        now = time.time_ns()
        stored_name = target.name.encode(errors="replace").decode()
        self._mcap.add_attachment(now, now, stored_name, "application/octet-stream", content)
        self.commit()

    def commit_if_due(self) -> None:
        if time.monotonic() - self._committed_at >= COMMIT_PERIOD:
            self.commit()

    def commit(self) -> None:
        with self._closing_on_error():
            self._mcap.flush()
            self._file.commit(_ENDING)
            self._committed_at, self._pending_bytes = time.monotonic(), 0
            if self._committed_at - self._described_at >= _METADATA_PERIOD:
                self._write_description()

    def close(self) -> None:
        if self.closed:
            return
        self.commit()  # so that no message is lost if only the index does not fit
        with self._closing_on_error():
            self._custom_data[metadata.CLOSED_KEY] = "true"
            self._embed_description()
            self._mcap.finish()
            self._file.commit(b"")
        self.closed = True
        self._file.close()
        self._write_description()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextlib.contextmanager
    def _closing_on_error(self) -> Iterator[None]:
        if self.closed:
            raise ValueError(f"{self.path} is closed")
        try:
            yield
        except OSError as error:
            self.closed = True
            self._file.close()
            error.filename = error.filename or str(self.path)
            raise

    def _add_topic(self, topic: BagTopic) -> None:
        if topic.type_name not in self._schemas:
            self._schemas[topic.type_name] = self._mcap.register_schema(
                topic.type_name,
                "ros2msg" if topic.definition else "unknown",
                topic.definition.encode(),
            )
        about = {
            "offered_qos_profiles": metadata.dump_yaml([qos.as_stored() for qos in topic.offered]),
            "topic_type_hash": topic.type_hash,
        }
        channel = self._mcap.register_channel(
            topic.name, "cdr", self._schemas[topic.type_name], about
        )
        self._topics[topic.name], self._counts[topic.name] = (topic, channel), 0
        self._described_at = -_METADATA_PERIOD

    def _description(self) -> dict[str, Any]:
        counts = [(topic, self._counts[name]) for name, (topic, _) in self._topics.items()]
        return metadata.describe_bag(self._file_name, counts, self._span, self._custom_data)

    def _embed_description(self) -> None:
        text = metadata.dump_yaml(self._description())
        self._mcap.add_metadata("rosbag2", {"serialized_metadata": text})

    def _write_description(self) -> None:
        draft = self.path / f".{metadata.METADATA_FILE}.part"
        try:
            text = metadata.dump_yaml({metadata.METADATA_ROOT: self._description()})
            draft.write_text(text, encoding="utf-8")
            draft.replace(self.path / metadata.METADATA_FILE)
        finally:
            draft.unlink(missing_ok=True)
        self._described_at = time.monotonic()
