"""Encodes and decodes ROS 2 messages (plain CDR) from their definitions alone.

rosbags does this too, and no faster. It would add 12 MB to every install, and 0.2 s to each command
that opens a bag. The tests use it as the independent judge of this code.
"""

import struct
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from emg_core.recordings.bags.definitions import PRIMITIVES, Field, split_definition

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_PREAMBLE = len(_LITTLE_ENDIAN)

Read = Callable[[bytes, int], tuple[Any, int]]
"""From the data and an offset to a value and the offset after it."""


class Codec:
    """Decodes to namespaces with NumPy arrays, and encodes from dictionaries."""

    def __init__(self, type_name: str, definition: str) -> None:
        """ValueError if the definition is incomplete, or has a kind of field that is not read."""
        self._type_name = type_name
        self._types = split_definition(type_name, definition)
        try:
            self._readers = [self._message_reader(type_name, order) for order in "><"]
        except (KeyError, RecursionError) as error:
            raise ValueError(f"the definition of {type_name} cannot be used") from error

    def decode(self, data: bytes) -> Any:
        """ValueError if the data does not fit the definition."""
        try:
            return self._readers[data[1]](data, _PREAMBLE)[0]
        except (struct.error, IndexError) as error:
            raise ValueError(f"a {self._type_name} does not fit its definition") from error

    def encode(self, values: Mapping[str, Any]) -> bytes:
        data = bytearray(_LITTLE_ENDIAN)
        self._write(data, self._type_name, values)
        return bytes(data)

    def _message_reader(self, type_name: str, order: str) -> Read:
        readers = [
            (field.name, self._field_reader(field, order)) for field in self._types[type_name]
        ]

        def read(data: bytes, offset: int) -> tuple[Any, int]:
            values = {}
            for name, read_field in readers:
                values[name], offset = read_field(data, offset)
            # A message with no fields takes one byte.
            return SimpleNamespace(**values), offset + (not readers)

        return read

    def _field_reader(self, field: Field, order: str) -> Read:
        read_count = _number_reader(order + "I")
        code = PRIMITIVES.get(field.type_name)
        if code:
            read_item = _number_reader(order + code)
        elif field.type_name == "string":
            read_item = _string_reader(read_count)
        else:
            read_item = self._message_reader(field.type_name, order)
        if not field.is_array:
            return read_item
        kind = np.dtype(order + code) if code else None

        def read(data: bytes, offset: int) -> tuple[Any, int]:
            count, offset = (field.size, offset) if field.size else read_count(data, offset)
            if count > len(data):
                raise struct.error("array too long")
            if kind is not None:
                offset += (_PREAMBLE - offset) % kind.itemsize if count else 0
                return np.frombuffer(data, kind, count, offset), offset + count * kind.itemsize
            items = []
            for _ in range(count):
                item, offset = read_item(data, offset)
                items.append(item)
            return items, offset

        return read

    def _write(self, data: bytearray, type_name: str, value: Any) -> None:
        if code := PRIMITIVES.get(type_name):
            _write_aligned(data, struct.pack("<" + code, value), struct.calcsize("<" + code))
        elif type_name == "string":
            text = value.encode(errors="replace") + b"\0"
            self._write(data, "uint32", len(text))
            data += text
        else:
            for field in self._types[type_name]:
                if field.is_array:
                    self._write_array(data, field, value[field.name])
                else:
                    self._write(data, field.type_name, value[field.name])

    def _write_array(self, data: bytearray, field: Field, items: Any) -> None:
        if not field.size:
            self._write(data, "uint32", len(items))
        if (code := PRIMITIVES.get(field.type_name)) and len(items):
            numbers = np.asarray(items, dtype="<" + code)
            _write_aligned(data, numbers.tobytes(), numbers.itemsize)
        else:
            for item in items:
                self._write(data, field.type_name, item)


def _write_aligned(data: bytearray, content: bytes, size: int) -> None:
    data += bytes((_PREAMBLE - len(data)) % size)
    data += content


def _number_reader(code: str) -> Read:
    unpack, size = struct.Struct(code).unpack_from, struct.calcsize(code)

    def read(data: bytes, offset: int) -> tuple[Any, int]:
        offset += (_PREAMBLE - offset) % size
        return unpack(data, offset)[0], offset + size

    return read


def _string_reader(read_count: Read) -> Read:
    def read(data: bytes, offset: int) -> tuple[Any, int]:
        size, offset = read_count(data, offset)
        if offset + size > len(data):
            raise struct.error("string too long")
        return data[offset : offset + max(size - 1, 0)].decode(errors="replace"), offset + size

    return read
