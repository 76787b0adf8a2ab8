"""HDF5 files, through h5py: plain ones, MATLAB's format 7.3, and OpenSignals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import UserError
from emg_core.extras import require
from emg_core.recording import Recording
from emg_core.recordings.folders import in_natural_order
from emg_core.recordings.makers.arrays import from_variables
from emg_core.recordings.options import ReadOptions
from emg_core.recordings.side_by_side import read_by_rate
from emg_core.recordings.signals import Signal, pick_emg
from emg_core.recordings.tables.programs import opensignals_name

LARGEST_LOADED = 1 << 14
"""Values. A larger array stays in the file, and is read by slices."""


@dataclass(frozen=True)
class _Dataset:
    """Opens the file for each slice, so that a folder of many files holds none open."""

    path: Path
    name: str
    field: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    is_reversed: bool = False
    """MATLAB stores its axes in the other order."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, index: Any) -> Any:
        index = index if isinstance(index, tuple) else (index,)
        try:
            with require("h5py", "hdf5").File(self.path, "r") as file:
                stored = file[self.name]
                if self.field:
                    return stored.fields(self.field)[index[: stored.ndim]]
                return stored[index[::-1]].T if self.is_reversed else stored[index]
        except OSError as error:
            raise _damaged(self.path, error) from error


def read_hdf5(path: Path, options: ReadOptions) -> Recording:
    variables = load_hdf5(path)
    if devices := [each for each in variables.values() if _is_opensignals_device(each)]:
        return _opensignals(path, devices, options)
    return from_variables(path, variables, options)


def load_hdf5(path: Path) -> dict[str, Any]:
    """Groups are nested dictionaries, which hold their attributes too."""
    h5py = require("h5py", "hdf5")
    try:
        with h5py.File(path, "r") as file:
            return _group(path, file, (file.id,))
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> UserError:
    return UserError(f"{path}: not an HDF5 file, or one that is damaged or still open ({error}).")


def _group(path: Path, group: Any, above: tuple[Any, ...]) -> dict[str, Any]:
    h5py = require("h5py", "hdf5")
    members = _attributes(group)
    for name in sorted(group, key=in_natural_order):
        # Links may lead to other files. MATLAB keeps the contents of its cells under #refs#.
        if isinstance(group.get(name, getlink=True), h5py.HardLink) and not name.startswith("#"):
            members[name] = _member(path, group[name], above)
            if isinstance(group[name], h5py.Dataset):
                about = _attributes(group[name])
                members |= {f"{name}.{key}": value for key, value in about.items()}
    return members


def _attributes(member: Any) -> dict[str, Any]:
    names = [name for name in member.attrs if not name.startswith(("MATLAB_", "H5PATH"))]
    return {name: np.asarray(member.attrs[name]) for name in names}


def _member(path: Path, member: Any, above: tuple[Any, ...]) -> Any:
    """`above` is what contains it. A group or a cell may contain itself."""
    h5py = require("h5py", "hdf5")
    if member.id in above:
        return np.empty(0)
    above = (*above, member.id)
    if isinstance(member, h5py.Group):
        return _group(path, member, above)
    if not getattr(member, "size", 0) or member.attrs.get("MATLAB_empty"):
        return np.empty(0)
    kind = member.attrs.get("MATLAB_class", b"")
    if kind in (b"char", "char"):
        rows = ["".join(map(chr, row)) for row in np.atleast_2d(member[()].T)]
        return rows[0] if len(rows) == 1 else np.array(rows)
    if h5py.check_ref_dtype(member.dtype):
        return [_member(path, member.file[each], above) for each in member[()].ravel()]
    if member.dtype.names:
        fields = {name: member.dtype[name] for name in member.dtype.names}
        return {
            name: _Dataset(path, member.name, name, member.shape + each.shape, each.base)
            for name, each in fields.items()
        }
    if member.size <= LARGEST_LOADED:
        return np.asarray(member[()]).T.squeeze() if kind else np.asarray(member[()])
    shape = member.shape[::-1] if kind else member.shape
    return _Dataset(path, member.name, "", shape, member.dtype, is_reversed=bool(kind))


def _is_opensignals_device(group: Any) -> bool:
    return isinstance(group, dict) and {"raw", "sampling rate"} <= group.keys()


def _opensignals(path: Path, devices: list[Mapping[str, Any]], options: ReadOptions) -> Recording:
    """Each device has its rate. Each channel is an array of counts that names its sensor."""
    signals: list[Signal] = []
    arrays, rates = [], []
    for device in sorted(devices, key=lambda device: int(device.get("position", 0))):
        for name, values in device["raw"].items():
            if name.startswith("channel_") and "." not in name:
                sensor = str(device["raw"].get(f"{name}.sensor", "RAW"))
                signals.append(Signal(opensignals_name(sensor, f"CH{len(signals) + 1}")))
                arrays.append(values)
                rates.append(float(device["sampling rate"]))
    picked = {n: rates[n] for n in pick_emg(path, signals, options.signal).positions}
    options.stated_rate(path, max(picked.values()))

    def read(channels: list[int]) -> Recording:
        variables = {f"emg{n}": arrays[n] for n in channels}
        about = {"rate": rates[channels[0]], "unit": "count"}
        return from_variables(path, variables | about, ReadOptions(progress=options.progress))

    return read_by_rate(path, picked, read)
