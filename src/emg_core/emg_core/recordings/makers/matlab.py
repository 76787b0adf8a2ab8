"""MATLAB files: OT BioLab's and LabChart's exports, the flexemg data set, and plain arrays."""

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from emg_core.errors import UserError
from emg_core.recording import REST, Block, Recording, Segment
from emg_core.recordings.electrodes import Electrode, pick_electrodes
from emg_core.recordings.makers.arrays import from_variables, rows_of
from emg_core.recordings.makers.hdf5 import load_hdf5
from emg_core.recordings.options import ReadOptions
from emg_core.recordings.side_by_side import side_by_side
from emg_core.recordings.signals import Signal, pick_emg
from emg_core.recordings.units import VOLTS_PER_UNIT, signal_unit
from emg_core.recordings.views import LazyRecording, as_blocks, join

SLAB_ROWS = 1 << 14
FLEXEMG_RATE = 1000.0
FLEXEMG_GESTURES = {1: "hand_close", 2: "wrist_extension", 3: "wrist_flexion", 4: "hand_open"}
FLEXEMG_MARGIN = 1000
"""Samples at each end of a cue during which the wearer may still be changing gesture."""
# The array's two halves are wired in opposite directions.
FLEXEMG_ORDER = np.concatenate([np.arange(32).reshape(8, 4)[::-1].ravel(), np.arange(63, 31, -1)])

_DESCRIPTION = re.compile(r"(?P<grid>.*?)\s*(?:\(\d+\))?\s*\[(?P<unit>[^\[\]]*)\]\s*")


def read_mat(path: Path, options: ReadOptions) -> Recording:
    variables = _load(path)
    if {"Data", "Description", "SamplingFrequency"} <= variables.keys():
        return _biolab_export(path, variables, options)
    if "raw" in variables and isinstance(variables.get("p"), dict) and "lsbmV" in variables["p"]:
        return _flexemg(path, variables["p"], variables["raw"].shape[0], options)
    if {"data", "datastart", "dataend", "titles", "samplerate"} <= variables.keys():
        return _labchart_export(path, variables, options)
    return from_variables(path, variables, options)


def _load(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        try:
            variables = loadmat(file, simplify_cells=True)
        except NotImplementedError:  # format 7.3
            return load_hdf5(path)
        except (MatReadError, ValueError, TypeError, IndexError, OSError, zlib.error) as error:
            raise UserError(f"{path}: not a MATLAB file, or one that is cut short.") from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _biolab_export(path: Path, variables: Mapping[str, Any], options: ReadOptions) -> Recording:
    descriptions = [str(text) for text in np.atleast_1d(variables["Description"])]
    data, rate = variables["Data"], np.asarray(variables["SamplingFrequency"])
    data = data[0] if isinstance(data, list) and len(data) == 1 else data  # a cell, in format 7.3
    data = data if hasattr(data, "shape") else np.empty(0, object)
    data = data.reshape(-1, 1) if len(data.shape) == 1 else data
    if data.dtype.kind not in "iuf" or data.shape[1:] != (len(descriptions),) or rate.size != 1:
        raise UserError(
            f"{path}: expected one table with a description for each column. "
            "Export signals of one sampling rate only."
        )
    electrodes = [
        Electrode(position, match["grid"], unit)
        for position, text in enumerate(descriptions)
        if (match := _DESCRIPTION.fullmatch(text))
        and (unit := signal_unit(match["unit"])) in VOLTS_PER_UNIT
    ]
    picked = pick_electrodes(path, electrodes, options.signal)
    scales = np.array(picked.scales, dtype=np.float32)

    def blocks() -> Iterator[Block]:
        for start in range(0, data.shape[0], SLAB_ROWS):
            yield from as_blocks(
                data[start : start + SLAB_ROWS, :][:, picked.positions] * scales, start
            )

    return LazyRecording(
        name=str(path),
        rate=options.stated_rate(path, float(rate.item())),
        channels=len(scales),
        length=data.shape[0],
        unit=picked.unit,
        read_blocks=blocks,
    )


def _labchart_export(path: Path, variables: Mapping[str, Any], options: ReadOptions) -> Recording:
    """One vector holds each block of each channel, between places that are counted from 1."""
    titles = [str(title).strip() for title in np.atleast_1d(variables["titles"])]
    units = [str(unit).strip() for unit in np.atleast_1d(variables.get("unittext", ""))]
    try:
        starts, stops, rates, unit_numbers = (
            np.reshape(variables.get(name, [1] * len(titles)), (len(titles), -1))
            for name in ("datastart", "dataend", "samplerate", "unittextmap")
        )
        if stops.max() > variables["data"].size:
            raise ValueError("a block ends after the data")
        filled = [n for n in range(len(titles)) if (starts[n] > 0).all()]
        signals = [Signal(titles[n], units[int(unit_numbers[n, 0]) - 1]) for n in filled]
    except (ValueError, IndexError, TypeError) as error:
        raise UserError(f"{path}: not laid out as expected of LabChart ({error}).") from error
    picked = pick_emg(path, signals, options.signal)

    def blocks(start: int, stop: int, scale: float) -> Iterator[Block]:
        for first in range(start, stop, SLAB_ROWS):
            rows = rows_of(variables["data"], first, min(first + SLAB_ROWS, stop))
            yield from as_blocks(rows * scale, first - start)

    parts = []
    for n, scale in zip((filled[n] for n in picked.positions), picked.scales, strict=True):
        if np.ptp(rates[n]) or np.ptp(unit_numbers[n]):
            raise UserError(f"{path}: its blocks differ in rate or unit. Export them one by one.")
        pieces = [
            LazyRecording(
                name=str(path),
                rate=float(rates[n, 0]),
                channels=1,
                length=int(stop - start),
                unit=picked.unit,
                read_blocks=partial(blocks, int(start), int(stop), scale),
            )
            for start, stop in zip(starts[n] - 1, stops[n], strict=True)
        ]
        parts.append(join(pieces, str(path)))
    options.stated_rate(path, max(part.rate for part in parts))
    return side_by_side(parts, path)


def _flexemg(path: Path, trial: Mapping[str, Any], length: int, options: ReadOptions) -> Recording:
    try:
        sequence: Sequence[str] = [FLEXEMG_GESTURES[n] for n in np.atleast_1d(trial["sequence"])]
        rest, hold = int(trial["timerest"]), int(trial["timegest"])
    except KeyError as error:
        raise UserError(f"{path}: not a flexemg trial of its four gestures ({error}).") from error
    numbered = re.search(r"-([0-9]+)$", path.stem)
    segments, start = [], 0
    for label in (REST, *sequence, REST):
        stop = start + (rest if label == REST else hold)
        first, last = start + FLEXEMG_MARGIN, min(stop - FLEXEMG_MARGIN, length)
        if first < last:
            segments.append(Segment(first, last, label, int(numbered[1]) if numbered else 0))
        start = stop

    def blocks() -> Iterator[Block]:
        return as_blocks(_load(path)["raw"][...][:, FLEXEMG_ORDER] * np.float32(trial["lsbmV"]))

    return LazyRecording(
        name=str(path),
        rate=options.stated_rate(path, FLEXEMG_RATE),
        channels=len(FLEXEMG_ORDER),
        length=length,
        unit="mV",
        layout="cylinder:16x4",
        segments=segments,
        read_blocks=blocks,
    )
