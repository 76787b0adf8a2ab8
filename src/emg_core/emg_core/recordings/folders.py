"""Finds the recordings in folders, and labels files by a pattern in their names."""

import json
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from emg_core.errors import UserError, unknown_name
from emg_core.recording import REST, Recording, Segment
from emg_core.recordings.datasets import DATASETS, Dataset
from emg_core.recordings.labels import (
    clean_label,
    clean_level,
    clean_repetition,
    count_repetitions,
    needless_zeros,
    written_label,
)
from emg_core.recordings.options import ReadOptions, note
from emg_core.recordings.outputs import BAG_FILE

LIBEMG_PATTERNS = (
    "R_{repetition}_C_{label}.csv",
    "C_{label}_R_{repetition}_emg.csv",
    "C_{label}_R_{repetition}.csv",
)
_FIELD_ALIASES = {"rep": "repetition", "class": "label", "gesture": "label"}
_COMPANION_FILE = re.compile(
    r"(accelerometer|gyro|orientation|orientationEuler)-\d+\.csv|C_\d+_R_\d+_(imu|ppg)\.csv"
    r"|(readme|info|notes|licen[sc]e|sha256sums)\.txt|info\.csv|(metadata|collection_details)\.json|arraymap\.mat",
    re.IGNORECASE,
)
_YIELDING = (".xlsx", ".xlsm", ".c3d", ".h5", ".hdf5", ".hdf", ".xdf", ".xdfz", ".emt")

Fields = Mapping[str, str]


def find_files(
    paths: Sequence[Path], options: ReadOptions, suffixes: Collection[str]
) -> list[tuple[Path, Fields]]:
    """Each file or bag to read, with the fields that its name gives."""
    pattern = options.pattern or (DATASETS[options.dataset].pattern if options.dataset else "")
    found = []
    for path in paths:
        if not path.exists():
            raise UserError(f"{path}: no such file or folder.")
        if path.name == "metadata.yaml":
            path = path.parent
        path = _wfdb_header(path) or path
        if not path.is_dir() and not path.is_file():
            raise UserError(f"{path}: a pipe or device cannot be read twice. Save it to a file.")
        candidates = list(_walk(path)) if path.is_dir() else [path]
        if pattern:
            named = [(file, fields) for file in candidates if (fields := _match(pattern, file))]
            if not named:
                example = f", such as {candidates[0].name}" if candidates else ""
                raise UserError(
                    f"{path}: no name{example}{',' if example else ''} fits the pattern {pattern}. "
                    "Check --pattern or --dataset."
                )
        else:
            if path.is_dir():
                candidates = [file for file in candidates if _is_recording(file, suffixes)]
                candidates = _without_other_formats(path, candidates)
            if not candidates:
                raise UserError(
                    f"{path}: no recordings in this folder. Looked for bags and for "
                    f"{', '.join(suffixes)}; for other names give --pattern."
                )
            named = [(file, _libemg_fields(file)) for file in candidates]
            _suggest_dataset(candidates[0])
        found += named
    # A shell's * gives both the header and the samples of a WFDB record.
    headers = {file: n for n, (file, _) in enumerate(found) if file.suffix == ".hea"}
    found = [entry for n, entry in enumerate(found) if headers.get(entry[0], n) == n]
    return _selected(found, options.select)


def label_by_name(recording: Recording, path: Path, fields: Fields, options: ReadOptions) -> None:
    """Put the fields of the file's name, and the user's new names for labels, in its segments."""
    dataset = DATASETS.get(options.dataset, Dataset(""))
    segments = list(recording.segments)
    if "label" in fields and not segments:
        label = clean_label(fields["label"])
        if label not in map(clean_label, options.labels):
            label = dataset.labels.get(label) or _libemg_label(path) or label
        segments = [Segment(0, recording.length, label)]
    elif dataset.labels and "{label}" not in dataset.pattern:
        named = {n: name for n, name in dataset.labels.items() if n not in options.labels}
        segments = count_repetitions(
            [s._replace(label=named.get(s.label, s.label)) for s in segments]
        )
    if "repetition" in fields:
        repetition = clean_repetition(fields["repetition"], str(path))
        segments = [segment._replace(repetition=repetition) for segment in segments]
    if "level" in fields:
        level = fields["level"]
        level = dataset.levels.get(level.lower(), "") if dataset.levels else level
        segments = [segment._replace(level=clean_level(level, str(path))) for segment in segments]
    names = {written_label(old): clean_label(new) for old, new in options.labels.items()}
    # 1 also stands for 01, and 01 for 1, unless the file has both.
    plain = needless_zeros({segment.label for segment in segments})
    numbered = {clean_label(old): new for old, new in names.items()}
    names = {label: numbered[n] for label, n in plain.items() if n in numbered} | names
    renamed = (s._replace(label=names.get(written_label(s.label), s.label)) for s in segments)
    recording.segments = [segment for segment in renamed if segment.label]


def in_natural_order(name: str) -> list[str | int]:
    """A sort key that puts 2 before 10."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]


def _walk(folder: Path) -> Iterator[Path]:
    try:
        names = sorted(os.listdir(folder), key=in_natural_order)
    except OSError as error:
        raise UserError(f"{folder}: {error.strerror}.") from error
    if _is_bag(folder, names):
        yield folder
        return
    for name in names:
        path = folder / name
        if name.startswith((".", "~$", "__MACOSX")):
            continue
        if not path.is_dir():
            yield path
        elif not (path.is_symlink() and folder.resolve().is_relative_to(path.resolve())):
            yield from _walk(path)


def _is_bag(folder: Path, names: Sequence[str]) -> bool:
    parts = [name for name in names if BAG_FILE.fullmatch(name)]
    if "metadata.yaml" in names:
        return bool(parts) or b"rosbag2_bagfile" in (folder / "metadata.yaml").read_bytes()
    # A killed `ros2 bag record` leaves only its numbered parts.
    stems = {re.sub(r"_[0-9]+\.(mcap|db3)(\.zstd)?$", "", name) for name in parts}
    return len(stems) == 1 and stems != set(parts)


def _is_recording(path: Path, suffixes: Collection[str]) -> bool:
    known = path.suffix.lower() in suffixes and not _COMPANION_FILE.fullmatch(path.name)
    return (known and not _wfdb_header(path)) or path.is_dir()


def _wfdb_header(path: Path) -> Path | None:
    """Of a file that holds the samples of a WFDB record."""
    header = path.with_suffix(".hea") if path.suffix in (".dat", ".mat") else None
    return header if header and header.is_file() else None


def _without_other_formats(folder: Path, files: list[Path]) -> list[Path]:
    """Beside tables or bags, a workbook holds notes, and a C3D file what they were made from."""
    others = [file for file in files if file.suffix.lower() in _YIELDING]
    if not 0 < len(others) < len(files):
        return files
    suffix = others[0].suffix
    note(folder, f"its {suffix} files are passed over. To read those, give --pattern '*{suffix}'.")
    return [file for file in files if file.suffix.lower() not in _YIELDING]


@lru_cache(maxsize=16)
def _compile(pattern: str) -> re.Pattern[str]:
    expression, seen = "", set()
    for part in re.split(r"(\{[^{}]*\}|\*)", pattern.replace("\\", "/")):
        if part == "*":
            expression += "[^/]*"
        elif re.fullmatch(r"\{[A-Za-z][A-Za-z0-9_]*\}", part):
            name = _field_name(part[1:-1])
            value = "[0-9]+" if name == "repetition" else "[^/]+?"
            expression += f"(?P={name})" if name in seen else f"(?P<{name}>{value})"
            seen.add(name)
        elif "{" in part or "}" in part:
            raise UserError(
                f"--pattern {pattern}: braces must hold one name, as in {LIBEMG_PATTERNS[0]}."
            )
        else:
            expression += re.escape(part)
    return re.compile(f"/(?P<_name>{expression})$", re.IGNORECASE)


def _field_name(name: str) -> str:
    return _FIELD_ALIASES.get(name.lower(), name.lower())


def _match(pattern: str, path: Path) -> Fields:
    match = _compile(pattern).search(Path(os.path.abspath(path)).as_posix())
    return match.groupdict() if match else {}


def _suggest_dataset(path: Path) -> None:
    for name, dataset in DATASETS.items():
        if (
            dataset.labels
            and dataset.pattern not in LIBEMG_PATTERNS
            and not dataset.columns  # any folder with a hyphen fits that set's pattern
            and _match(dataset.pattern, path)
        ):
            note(path, f"it is named as in {name}. For that set's labels, give --dataset {name}.")


def _libemg_fields(path: Path) -> Fields:
    return next(filter(None, (_match(pattern, path) for pattern in LIBEMG_PATTERNS)), {})


def _libemg_label(path: Path) -> str:
    """The gesture's name from the metadata.json that LibEMG leaves beside its files."""
    try:
        entries = json.loads(path.with_name("metadata.json").read_bytes())
        name = next(
            entry["class_name"]
            for key, entry in entries.items()
            if re.split(r"[/\\]", key)[-1] == path.name
        )
        label = clean_label(name)
    except (OSError, ValueError, AttributeError, KeyError, TypeError, StopIteration):
        return ""
    return REST if label == "no_motion" else label


def _selected(
    found: list[tuple[Path, Fields]], select: Mapping[str, Sequence[str]]
) -> list[tuple[Path, Fields]]:
    for given_name, values in select.items():
        name = _field_name(given_name)
        known = sorted({field for _, fields in found for field in fields} - {"_name"})
        if not known:
            raise UserError("--select picks by the fields of --pattern or --dataset; give one.")
        if name not in known:
            raise UserError(f"--select: {unknown_name('field', given_name, known)}")
        wanted = set(map(clean_label, values))
        kept = [entry for entry in found if clean_label(entry[1].get(name, "")) in wanted]
        if not kept:
            present = sorted({fields.get(name, "") for _, fields in found}, key=in_natural_order)
            raise UserError(
                f"--select: no file has {name} {', '.join(values)}. "
                f"There are: {', '.join(present)}."
            )
        found = kept
    return found
