"""OT BioLab's own archives, .otb+ and .otb4. Not yet tried on a file from the program itself."""

import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple
from xml.etree import ElementTree

import numpy as np

from emg_core.errors import UserError
from emg_core.recording import Block, Recording
from emg_core.recordings.electrodes import Electrode, pick_electrodes
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.views import BLOCK_ROWS, LazyRecording, as_blocks

# An .otb+ does not give the converter's range. These hold at each device's default gain.
MICROVOLTS_PER_COUNT = {
    "quattrocento": 5e6 / 2**16 / 150,
    "sessantaquattro": 4.8e6 / 2**16 / 256,
    "muovi": 4.8e6 / 2**16 / 256,
    "due+": 3.3e6 / 2**16 / 202,
    "quattro+": 3.3e6 / 2**16 / 202,
}
NOT_EMG = ("control", "quaternion", "aux", "ramp", "buffer", "accessory", "trigger", "load cell")
_LARGEST_XML = 1 << 24
_UNREADABLE = (
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, ElementTree.ParseError),
    *(KeyError, ValueError, ZeroDivisionError),
)


class _Member(NamedTuple):
    size: int
    open: Callable[[], IO[bytes] | None]


@dataclass
class _SignalFile:
    """Rows of `width` little-endian integers."""

    name: str
    kind: str
    width: int = 0


class _Channel(NamedTuple):
    file: _SignalFile
    column: int
    group: str
    rate: float
    microvolts_per_count: float
    """0 when unknown."""


def read_otb(path: Path, options: ReadOptions) -> Recording:
    try:
        with _members(path) as members:
            is_otb4 = any(name.startswith("Tracks_") for name in members)
            found = list(_otb4_channels(members) if is_otb4 else _otb_plus_channels(members))
            sizes = {channel.file.name: members[channel.file.name].size for channel in found}
    except _UNREADABLE as error:
        raise UserError(
            f"{path}: cut short, or not laid out as expected of OT BioLab ({error}). "
            "Export it from OT BioLab as .mat instead."
        ) from error
    electrodes = [
        Electrode(position, channel.group, "uV" if channel.microvolts_per_count else "count")
        for position, channel in enumerate(found)
        if options.signal or not any(word in channel.group.lower() for word in NOT_EMG)
    ]
    picked = pick_electrodes(path, electrodes, options.signal)
    channels = [found[position] for position in picked.positions]
    file, columns = channels[0].file, [channel.column for channel in channels]
    if any((channel.file, channel.rate) != (file, channels[0].rate) for channel in channels):
        groups = ", ".join(dict.fromkeys(f"'{channel.group}'" for channel in channels))
        raise UserError(f"{path}: {groups} are stored apart. Give --signal to pick one.")
    row_bytes = file.width * np.dtype(file.kind).itemsize
    if not 0 <= min(columns) <= max(columns) < file.width or sizes[file.name] % row_bytes:
        raise UserError(
            f"{path}: {file.name} does not hold whole rows of {file.width} channels. "
            "Export it from OT BioLab as .mat instead."
        )
    scales = [channel.microvolts_per_count or 1.0 for channel in channels]
    note(path, "this reader has not been tried on a real file. Compare with OT BioLab's own plot.")

    def blocks() -> Iterator[Block]:
        with _members(path) as members, _opened(members[file.name]) as stream:
            for index, data in enumerate(iter(partial(stream.read, BLOCK_ROWS * row_bytes), b"")):
                counts = np.frombuffer(data, file.kind).reshape(-1, file.width)
                yield from as_blocks(counts[:, columns] * scales, index * BLOCK_ROWS)

    return LazyRecording(
        name=str(path),
        rate=options.stated_rate(path, channels[0].rate),
        channels=len(channels),
        length=sizes[file.name] // row_bytes,
        unit=picked.unit,
        read_blocks=blocks,
    )


@contextmanager
def _members(path: Path) -> Iterator[dict[str, _Member]]:
    """By file name, whatever their folder. Nothing is extracted."""
    with path.open("rb") as file:
        is_zip = file.read(2) == b"PK"
    if is_zip:
        with zipfile.ZipFile(path) as zipped:
            yield {
                _base_name(entry.filename): _Member(entry.file_size, partial(zipped.open, entry))
                for entry in zipped.infolist()
            }
    else:
        with tarfile.open(path) as archive:
            yield {
                _base_name(entry.name): _Member(entry.size, partial(archive.extractfile, entry))
                for entry in archive.getmembers()
            }


def _base_name(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name


def _opened(member: _Member) -> IO[bytes]:
    stream = member.open()
    if stream is None:
        raise ValueError("a folder stands where a file should")
    return stream


def _xml(member: _Member) -> ElementTree.Element:
    with _opened(member) as stream:
        return ElementTree.fromstring(stream.read(_LARGEST_XML))


def _number(text: str | None) -> float:
    """The program writes numbers in the language of its computer."""
    return float((text or "").replace(",", "."))


def _otb_plus_channels(members: Mapping[str, _Member]) -> Iterator[_Channel]:
    names = sorted(name for name in members if name.endswith(".sig"))
    if not names:
        raise ValueError("no .sig file")
    for name in names:
        device = _xml(members[name.removesuffix(".sig") + ".xml"])
        kind = "<i4" if int(device.attrib["ad_bits"]) > 16 else "<i2"
        file = _SignalFile(name, kind, int(device.attrib["DeviceTotalChannels"]))
        model = device.attrib.get("Name", "").lower()
        scale = next((value for key, value in MICROVOLTS_PER_COUNT.items() if key in model), 0.0)
        rate = _number(device.attrib["SampleFrequency"])
        for adapter in device.iter("Adapter"):
            for channel in adapter.iter("Channel"):
                words = (
                    channel.get("Muscle"),
                    channel.get("Side"),
                    adapter.get("ID"),
                    channel.get("ID"),
                )
                group = " ".join(filter(None, (name if len(names) > 1 else "", *words)))
                column = int(adapter.attrib["ChannelStartIndex"]) + int(channel.attrib["Index"])
                yield _Channel(file, column, group, rate, scale)


def _otb4_channels(members: Mapping[str, _Member]) -> Iterator[_Channel]:
    files: dict[str, _SignalFile] = {}
    for number, track in enumerate(_xml(members["Tracks_000.xml"]).iter("TrackInfo"), 1):
        name = _base_name(track.findtext("SignalStreamPath", ""))
        wide = "novecento" in track.findtext("Device", "").lower()
        file = files.setdefault(name, _SignalFile(name, "<i4" if wide else "<i2"))
        count = int(track.findtext("NumberOfChannels", ""))
        check_channels(count, name)
        # Without an offset, or with one that would overlap, tracks lie side by side in order.
        first = max(int(track.findtext("ChannelOffsetInSubPacket") or 0), file.width)
        file.width = first + count
        volts = _number(track.findtext("ADC_Range")) / 2 ** _number(track.findtext("ADC_Nbits"))
        scale = volts * 1e6 / (_number(track.findtext("Gain")) or 1.0)
        words = (track.findtext("Title"), track.findtext("Description/Name"))
        group = " ".join(filter(None, (f"track {number}:", *words)))
        rate = _number(track.findtext("SamplingFrequency"))
        for column in range(first, first + count):
            yield _Channel(file, column, group, rate, scale)
