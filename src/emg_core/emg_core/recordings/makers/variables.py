"""Finds the EMG among a file's named arrays, and what the other arrays say about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from emg_core.errors import UserError, unknown_name
from emg_core.recordings.datasets import DATASETS
from emg_core.recordings.limits import check_channels
from emg_core.recordings.options import SECONDS_PER_UNIT, ReadOptions, note
from emg_core.recordings.signals import Evidence, Signal, evidence, likeliest, shared_start
from emg_core.recordings.tables.column_names import (
    EMG,
    LABEL,
    LEVEL,
    REPETITION,
    TIME,
    role_by_name,
)
from emg_core.recordings.tables.header import Header, number_in
from emg_core.recordings.units import signal_unit, time_unit

NAMES = {
    "samples": ("emg", "samples", "data"),
    "rate": (
        *("rate", "fs", "sfreq", "srate", "frequency", "samplingfrequency", "samplingrate"),
        *("samplerate", "samplefrequency", "samprate", "fsamp", "sr"),
    ),
    "interval": ("isi", "interval"),
    "interval unit": ("isiunits",),
    "unit": ("unit", "units"),
    "names": ("channels", "channelnames", "channellabels", "chnames", "titles", "names"),
    TIME: ("time", "t", "timestamps"),
    LABEL: ("label", "labels", "restimulus", "stimulus", "y"),
    REPETITION: ("repetition", "repetitions", "rerepetition"),
    LEVEL: ("level", "levels"),
}
LENGTH_TOLERANCE = 0.001
"""Arrays of one recording may end a few samples apart, as some of NinaPro's do."""


class Stored(Protocol):
    """An array, or one in a file that is read by slices."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def size(self) -> int: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    def __getitem__(self, index: Any) -> Any: ...


@dataclass
class Contents:
    """A table: the columns of the matrix, if there is one, and then the vectors."""

    length: int
    matrix: Stored | None
    vectors: list[Stored]
    names: list[str]
    name: str = ""
    """Of the matrix."""
    stated: Header = field(default_factory=Header)


def find_contents(path: Path, variables: Mapping[str, Any], options: ReadOptions) -> Contents:
    """One matrix with vectors such as labels beside it, or else a vector for each column."""
    arrays = dict(_flattened(variables))
    chosen = _choose_matrix(path, arrays, options.signal)
    if not chosen:
        contents, chosen = _of_vectors(path, arrays, options.signal)
        _describe(contents, _known(arrays, chosen, options), len(contents.names))
        return contents
    matrix, known = arrays[chosen], _known(arrays, chosen, options)
    length = _length_of(path, matrix)
    width = matrix.size // length
    names = [""] * width
    if "names" in known and known["names"].size == width and not _is_numeric(known["names"]):
        names = _texts(known["names"])
    # "labels" may name the channels. Of a single channel, only AcqKnowledge means it so.
    if (
        LABEL in known
        and known[LABEL].size == width != length
        and (width > 1 or "interval" in known)
    ):
        names = _texts(known.pop(LABEL))
    if options.signal not in ("", chosen) and not any(names):
        raise UserError(f"{path}: {unknown_name('array', options.signal, arrays)}")
    contents = Contents(length, matrix, [], names, chosen)
    _describe(contents, known, width)
    _add_vectors(path, contents, known)
    return contents


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Stored]]:
    """The fields of a MATLAB struct are named as in MATLAB: trial.emg, or trial(2).emg."""
    for name, value in variables.items():
        if isinstance(value, list):
            value = np.fromiter(value, object, len(value))
        is_cell = isinstance(value, np.ndarray) and value.dtype.kind == "O"
        cells = list(value.ravel()) if is_cell else []
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif cells and all(isinstance(cell, Mapping) for cell in cells):
            yield from _flattened({f"{name}({n})": c for n, c in enumerate(cells, 1)}, prefix)
        elif cells and _are_channels(cells):
            yield prefix + name, np.column_stack(cells)
        else:
            yield prefix + name, value if hasattr(value, "shape") else np.asarray(value)


def _are_channels(cells: list[Any]) -> bool:
    """A cell with a vector for each channel."""
    return all(
        isinstance(cell, np.ndarray) and _is_numeric(cell) and cell.shape == cells[0].shape
        for cell in cells
    ) and len(cells) < cells[0].size == len(cells[0])


def _is_numeric(array: Stored) -> bool:
    return array.dtype.kind in "iuf"


def _dimensions(array: Stored) -> int:
    return sum(size > 1 for size in array.shape)


def _key(name: str) -> str:
    """Both take.EMG_sample_rate and sampleRate give "samplerate"."""
    key = name.rpartition(".")[2].lower().replace("_", "").replace(" ", "")
    return key.removeprefix("emg").removesuffix("emg") or key


def _texts(array: Stored) -> list[str]:
    cells = np.ravel(array[...])
    return [(c.decode(errors="replace") if isinstance(c, bytes) else str(c)).strip() for c in cells]


def _choose_matrix(path: Path, arrays: Mapping[str, Stored], signal: str) -> str:
    """Its name, or nothing if there are only vectors."""
    if signal in arrays:
        return signal
    signals = {name: each for name, each in arrays.items() if _is_numeric(each) and each.size > 1}
    if not signals:
        raise UserError(
            f"{path}: it has no plain array of numbers. "
            "Save the EMG as a matrix of samples by channels."
        )
    ranks = {name: evidence(Signal(name)) for name in signals}
    possible = [name for name in signals if ranks[name] and _key(name) not in NAMES[TIME]]
    matrices = [name for name in possible if _dimensions(signals[name]) == 2]
    by_name = ([name for name in possible if _key(name) == key] for key in NAMES["samples"])
    marked = [name for name in matrices if ranks[name] == Evidence.MARKED]
    found = next(filter(None, (*by_name, marked, matrices)), [])
    found = [name for name in found if _dimensions(signals[name]) <= 2] or found
    found = [name for name in found if name in marked] or found
    if len(found) > 1 and set(found) & set(matrices):
        raise UserError(
            f"{path}: which of its arrays ({', '.join(found)}) is the EMG? Give --signal NAME."
        )
    if not found and all(_dimensions(each) > 1 for each in signals.values()):
        raise UserError(
            f"{path}: none of its arrays ({', '.join(signals)}) seems to be EMG, as samples by "
            "channels. If one is, give --signal NAME."
        )
    return found[0] if len(found) == 1 else ""


def _length_of(path: Path, matrix: Stored) -> int:
    if not _is_numeric(matrix):
        raise UserError(f"{path}: the EMG must be an array of real numbers.")
    if _dimensions(matrix) not in (1, 2) or not matrix.size:
        raise UserError(f"{path}: expected samples by channels, found the shape {matrix.shape}.")
    rows, length = next(size for size in matrix.shape if size > 1), max(matrix.shape)
    if rows < length:
        note(path, f"its {rows} rows are read as channels, as it has more columns than rows.")
    check_channels(matrix.size // length, str(path))
    return length


def _of_vectors(path: Path, arrays: Mapping[str, Stored], signal: str) -> tuple[Contents, str]:
    """With the name of the first channel."""
    vectors = {name: each for name, each in arrays.items() if _dimensions(each) == 1}
    lasts = [name.rpartition(".")[2] for name in vectors]
    # In a struct for each channel, the struct has the channel's name.
    titles = {
        name: name if lasts.count(last) > 1 or last == "values" else last
        for name, last in zip(vectors, lasts, strict=True)
    }
    named = [name for name in vectors if role_by_name(titles[name]) == EMG]
    named = [
        name for name in named if _is_numeric(vectors[name]) and signal.lower() in name.lower()
    ]
    named = [named[n] for n in likeliest(dict(enumerate(Signal(titles[name]) for name in named)))]
    longest = max(vectors[name].size for name in named or vectors)
    length = min((vectors[name].size for name in named), default=longest)
    if length < 0.9 * longest:
        raise UserError(
            f"{path}: its channels have from {length} to {longest} samples, so their rates may "
            "differ. Give --signal with a part of the name of those to read."
        )
    kept = [name for name in vectors if length <= vectors[name].size <= longest]
    contents = Contents(length, None, [vectors[name] for name in kept], [titles[n] for n in kept])
    return contents, (named or kept)[0]


def _known(arrays: Mapping[str, Stored], chosen: str, options: ReadOptions) -> dict[str, Stored]:
    """The array for each role. One in the EMG's own struct outranks those further away."""
    home = chosen.split(".")
    shared = {name: shared_start(name.split("."), home) for name in arrays}

    def is_about_emg(name: str) -> bool:
        """As opposed to another signal, or to the EMG of another take."""
        *struct, _ = parts = name.split(".")
        rival = ".".join([*struct, home[-1]])
        is_of_other = not evidence(Signal(" ".join(parts[shared[name] :])))
        return name != chosen and not is_of_other and (rival == chosen or rival not in arrays)

    near = sorted(filter(is_about_emg, arrays), key=lambda name: -shared[name])
    near = [name for name in near if arrays[name].size]
    preferred = dict(DATASETS[options.dataset].arrays) if options.dataset else {}
    known = {}
    for role, keys in NAMES.items():
        for key in (preferred.get(role), *keys):
            if name := next((name for name in near if _key(name) == key), None):
                known[role] = arrays[name]
                if key == "restimulus":  # realigned labels have realigned repetitions
                    preferred[REPETITION] = "rerepetition"
                break
    return known


def _describe(contents: Contents, known: Mapping[str, Stored], width: int) -> None:
    """A rate or a unit is given once, or for each column."""
    told = {role: _texts(each) for role, each in known.items() if each.size in (1, width)}
    stated, rates = contents.stated, [number_in(text) for text in told.get("rate", ())]
    if not rates and (interval := number_in(told.get("interval", [""])[0])):
        unit = time_unit(told.get("interval unit", [""])[0]) or "s"
        rates = [float(f"{1 / (interval * SECONDS_PER_UNIT[unit]):.7g}")]
    if len(rates) > 1:
        stated.rates = dict(enumerate(rates))
    elif any(rates):
        stated.common_rates = rates
    if len(units := told.get("unit", [""])) > 1:
        stated.units = dict(enumerate(units))
    else:
        stated.common_unit = signal_unit(units[0])


def _add_vectors(path: Path, contents: Contents, known: Mapping[str, Stored]) -> None:
    length = contents.length
    for role in (TIME, LABEL, REPETITION, LEVEL):
        vector = known.get(role)
        if vector is None or (role == TIME and (vector.size != length or not _is_numeric(vector))):
            continue
        if vector.size == 1:
            vector = np.broadcast_to(np.ravel(vector[...]), length)
        if abs(vector.size - length) > LENGTH_TOLERANCE * length or _dimensions(vector) > 1:
            raise UserError(f"{path}: it has {length} samples, but {vector.size} {role}s.")
        contents.length = min(contents.length, vector.size)
        contents.vectors.append(vector)
        contents.names.append(role)
