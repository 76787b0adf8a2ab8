"""Reads the messages of a rosbag2 bag: MCAP or SQLite, whole, split or compressed.

rosbags' reader is no faster, and cannot read a bag that is cut short or lacks a part.
"""

import os
from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import yaml
import zstandard

from emg_core.errors import UserError
from emg_core.recordings.bags import bag_metadata as metadata
from emg_core.recordings.bags import storage
from emg_core.recordings.bags.bag_metadata import BagTopic, StoredMessage
from emg_core.recordings.bags.cdr import Codec
from emg_core.recordings.bags.definitions import BUILT_IN, full_definition
from emg_core.recordings.folders import in_natural_order
from emg_core.recordings.options import Progress, note
from emg_core.recordings.outputs import BAG_FILE

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def read_messages(
    path: str | Path, topics: Collection[str] | None = None
) -> Iterator[tuple[str, int, Any]]:
    """Topic, log time in nanoseconds and message, in the order of recording.

    A relative name in `topics`, such as "gesture", matches in any namespace. Messages have their
    fields as attributes, with NumPy arrays; one whose definition is not in the bag stays bytes.
    """
    endings = tuple(f"/{name}" for name in topics or ())
    bag = Bag(Path(path))

    def wanted(topic: BagTopic) -> bool:
        return topics is None or topic.name in topics or topic.name.endswith(endings)

    for stored in bag.messages(wanted):
        yield stored.topic.name, stored.log_time, bag.decode(stored)


class Bag:
    """A bag's folder, or one of its files. Opening it refuses what cannot be read in full."""

    def __init__(self, path: Path, *, salvage: bool = False) -> None:
        self.path = path
        self.salvage = salvage
        if not path.exists():
            raise UserError(f"{path}: no such file or folder.")
        if path.is_dir():
            names = sorted(filter(BAG_FILE.fullmatch, os.listdir(path)), key=in_natural_order)
            self.files = [path / name for name in names]
        else:
            self.files = [path]
        description = self._description()
        self.custom_data: dict[str, Any] = dict(description.get("custom_data") or {})
        self._check_versions(description)
        if path.is_dir():
            self._keep_listed_files(description.get("relative_file_paths") or ())
        if not self.files:
            raise UserError(f"{path}: not a bag; it has no .mcap or .db3 file.")
        # The copy inside an MCAP file is from when it was opened, so only the folder's can tell.
        self.interrupted = (path / metadata.METADATA_FILE).is_file() and (
            self.custom_data.get(metadata.CLOSED_KEY) == "false"
        )
        for file in self.files:
            if storage.is_cut_short(file):
                self._accept_damage(file)

    def messages(
        self, wanted: storage.Wanted = lambda _: True, progress: Progress = lambda _: None
    ) -> Iterator[StoredMessage]:
        size, done = sum(file.stat().st_size for file in self.files), 0
        for file in self.files:
            try:
                for stored in storage.read_file(file, wanted):
                    done += len(stored.data)
                    progress(min(done / size, 0.99))  # compressed storage holds more than its size
                    if stored.data.startswith(_ZSTD_MAGIC):  # no CDR message starts so
                        data = zstandard.decompress(stored.data, storage.LARGEST_RECORD)
                        stored = stored._replace(data=data)
                    yield stored
            except (storage.DamagedError, zstandard.ZstdError):
                self._accept_damage(file)

    def decode(self, stored: StoredMessage) -> Any:
        """By the definition in the bag, so that fields added since do not matter."""
        codec = _codec(stored.topic.type_name, stored.topic.definition)
        try:
            return codec.decode(stored.data) if codec else stored.data
        except ValueError as error:
            raise UserError(
                f"{self.path}: a message on {stored.topic.name} is damaged. "
                "Give --salvage to read the others."
            ) from error

    def _accept_damage(self, file: Path) -> None:
        if not (self.salvage or self.interrupted):
            raise UserError(
                f"{file}: it is cut short or damaged. "
                "Copy it again, or give --salvage to read it as far as it is sound."
            )
        note(file, f"{file.name} is cut short or damaged, and is read as far as it is sound.")

    def _description(self) -> dict[str, Any]:
        file = self.path / metadata.METADATA_FILE
        try:
            if file.is_file():
                description = yaml.load(file.read_bytes(), metadata.LOADER)[metadata.METADATA_ROOT]
                description["relative_file_paths"] = list(description["relative_file_paths"])
            else:
                text = storage.embedded_description(self.files[0]) if self.files else ""
                description = yaml.load(text, metadata.LOADER) or {}
                description.pop("relative_file_paths", None)
            description["custom_data"] = dict(description.get("custom_data") or {})
        except (yaml.YAMLError, AttributeError, KeyError, TypeError, ValueError) as error:
            if self.salvage or not file.is_file():
                return {}
            raise UserError(
                f"{file}: it is cut short, or not a bag's. Give --salvage to do without it."
            ) from error
        return description

    def _check_versions(self, description: dict[str, Any]) -> None:
        for kind, found, newest in (
            ("bag format", self.custom_data.get(metadata.FORMAT_KEY, 0), metadata.FORMAT),
            ("rosbag2 version", description.get("version", 0), metadata.ROSBAG2_VERSION),
        ):
            if not str(found).isdecimal() or int(found) > newest:
                raise UserError(
                    f"{self.path}: its {kind}, {found}, is newer than this release reads "
                    f"(up to {newest}). Update emg-teleop."
                )

    def _keep_listed_files(self, listed: Collection[Any]) -> None:
        # Old versions list "bag/bag_0.db3", under a folder name that may since have changed.
        files = [self.path / PurePosixPath(str(name).replace("\\", "/")).name for name in listed]
        missing = [file for file in files if file not in self.files]
        if missing and not self.salvage:
            raise UserError(
                f"{missing[0]}: this part of the bag is missing. "
                "Copy the whole folder, or give --salvage to read the other parts."
            )
        self.files = [file for file in files if file not in missing] or self.files


@lru_cache(maxsize=256)
def _codec(type_name: str, definition: str) -> Codec | None:
    if not definition and type_name in BUILT_IN:
        definition = full_definition(type_name)
    try:
        return Codec(type_name, definition) if definition else None
    except ValueError:
        return None
