"""From paths to recordings: finds the files, picks each one's reader, and applies the options."""

import dataclasses
import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.errors import UserError
from emg_core.recordings.datasets import DATASETS
from emg_core.recordings.limits import check_channels, check_rate
from emg_core.recordings.options import ReadOptions, note

if TYPE_CHECKING:
    from emg_core.recording import Recording

# Readers are imported on use: most need NumPy, and some SciPy.
READERS = {
    "bags.bag_recording.read_bag": (".mcap", ".db3", ".zstd"),
    "tables.table.read_table": (".csv", ".tsv", ".txt", ".emt"),
    "tables.spreadsheet.read_xlsx": (".xlsx", ".xlsm"),
    "makers.arrays.read_npy": (".npy",),
    "makers.arrays.read_npz": (".npz",),
    "makers.matlab.read_mat": (".mat",),
    "makers.otb.read_otb": (".otb+", ".otb4"),
    "makers.edf.read_edf": (".edf", ".bdf"),
    "makers.hdf5.read_hdf5": (".h5", ".hdf5", ".hdf"),
    "makers.xdf.read_xdf": (".xdf", ".xdfz"),
    "makers.wfdb.read_wfdb": (".hea",),
    "makers.c3d.read_c3d": (".c3d",),
    "makers.myo_files.read_dat": (".dat",),
    "makers.myo_files.read_json": (".json",),
}
_READER_OF = {suffix: reader for reader, suffixes in READERS.items() for suffix in suffixes}
_SAVE_AS_CSV = "this kind of spreadsheet is not read. Save the sheet as CSV or .xlsx."
_NOT_READ = {
    ".xls": _SAVE_AS_CSV,
    ".ods": _SAVE_AS_CSV,
    **dict.fromkeys((".gz", ".zip", ".xz", ".7z", ".tar"), "this is an archive. Unpack it first."),
    ".otb": "an .otb file does not give its channels and rate. Export it from OT BioLab as .mat.",
    **dict.fromkeys(
        (".acq", ".adicht", ".hpf", ".shpf", ".qtm"),
        "only its maker's program reads this. Export it from there, as text or as .mat.",
    ),
    ".bag": "this is a ROS 1 bag. Convert it to a ROS 2 bag first, with rosbags-convert.",
    ".profile": "this is a profile, not a recording. Check the order of the arguments.",
}
_DEFAULTS = ReadOptions()


def open_recording(path: str | Path, options: ReadOptions = _DEFAULTS) -> "Recording":
    """One file or bag. The files of a folder are joined end to end, in the order of their names."""
    from emg_core.recordings.views import join

    return join(open_recordings([path], options), str(path))


def open_recordings(
    paths: Iterable[str | Path], options: ReadOptions = _DEFAULTS
) -> "list[Recording]":
    """A recording for each file or bag, and for each one found in a folder at any depth."""
    from emg_core.recordings import folders, muscle_files, views
    from emg_core.recordings.signals import NoEmgError

    given = [Path(path).expanduser() for path in paths]
    found = files_to_read(given, options)
    opened: list[muscle_files.Opened] = []
    passed_over: list[NoEmgError] = []

    def progress(fraction: float) -> None:
        options.progress((len(opened) + len(passed_over) + min(fraction, 0.99)) / len(found))

    each_options = dataclasses.replace(options, progress=progress)
    try:
        for path, fields in found:
            progress(0.0)
            try:
                recording = _read(path, each_options)
            except NoEmgError as error:
                passed_over.append(error)
                if path in given or len(passed_over) == len(found):
                    raise
                note(path, f"{path.name} holds no EMG, and is passed over.")
                continue
            folders.label_by_name(recording, path, fields, options)
            opened.append(muscle_files.Opened(path, fields, recording))
    finally:
        options.progress(1.0)
    _settle_zeros([file.recording for file in opened])
    takes = muscle_files.into_takes(opened, options.join)
    recordings = [views.pick_channels(take, options.channels) for take in takes]
    return views.pick_repetitions(recordings, options.repetitions)


def files_to_read(
    paths: Sequence[Path], options: ReadOptions
) -> list[tuple[Path, Mapping[str, str]]]:
    """Each file or bag, with the fields that its name gives."""
    from emg_core.recordings.folders import find_files

    return find_files([path.expanduser() for path in paths], options, _READER_OF.keys())


def _settle_zeros(recordings: "list[Recording]") -> None:
    """The label 01 becomes 1, unless there is a 1 as well."""
    from emg_core.recordings.labels import needless_zeros

    names = {segment.label for recording in recordings for segment in recording.segments}
    plain = needless_zeros(names)
    for recording in recordings:
        recording.segments = [
            s._replace(label=plain.get(s.label, s.label)) for s in recording.segments
        ]
    if padded := [name for name in sorted(names - plain.keys()) if name.isdecimal()]:
        note(
            Path(recordings[0].name),
            f"the labels {', '.join(padded)} are kept apart. To map them, name them with --labels.",
        )


def _read(path: Path, options: ReadOptions) -> "Recording":
    suffix = path.suffix.lower()
    if suffix in _NOT_READ and not path.is_dir():
        raise UserError(f"{path}: {_NOT_READ[suffix]}")
    dataset = DATASETS.get(options.dataset)
    if dataset and dataset.columns and not options.columns:
        options = dataclasses.replace(options, columns=dataset.columns)
    if dataset and dataset.rate:
        options = dataclasses.replace(options, rate=options.stated_rate(path, dataset.rate))
    reader = _READER_OF.get(".mcap" if path.is_dir() else suffix, _READER_OF[".csv"])
    module, function = reader.rsplit(".", 1)
    try:
        if path.is_file() and not os.path.getsize(path):
            raise UserError(f"{path}: the file is empty.")
        read = getattr(importlib.import_module(f"{__package__}.{module}"), function)
        recording: Recording = read(path, options)
    except OSError as error:
        raise UserError(f"{error.filename or path}: {error.strerror or error}.") from error
    check_rate(recording.rate, str(path))
    check_channels(recording.channels, str(path))
    if not recording.length:
        raise UserError(f"{path}: it holds no samples.")
    if options.unit and recording.unit not in ("", options.unit):
        raise UserError(
            f"{path}: its unit is {recording.unit}, but --unit says {options.unit}. "
            "Samples are not rescaled; leave --unit out."
        )
    recording.unit = recording.unit or options.unit or (dataset.unit if dataset else "")
    recording.layout = recording.layout or (dataset.layout if dataset else "")
    recording.kind = options.kind or recording.kind
    return recording
