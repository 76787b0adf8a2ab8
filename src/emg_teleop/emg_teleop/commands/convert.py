"""`convert`: recordings of any kind into one bag or one table."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.errors import UserError
from emg_core.recordings import ReadOptions, open_recordings
from emg_core.recordings.opening import READERS, files_to_read
from emg_teleop.commands.shared.recording_options import add_recording_arguments, read_options
from emg_teleop.terminal.progress import ProgressLine

if TYPE_CHECKING:
    from emg_core.recording import Recording

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recordings",
        nargs="+",
        type=Path,
        metavar="RECORDING",
        help="files, bags or folders; several are joined end to end",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="BAG_OR_CSV",
        help="a name that ends in .csv or .tsv gives a table, any other a bag",
    )
    parser.add_argument("--force", action="store_true", help="overwrite the output")
    parser.add_argument("--json", action="store_true", help="describe the output as JSON")
    add_recording_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from emg_core.recordings.bags.bag import Bag
    from emg_core.recordings.bags.writer import copy_bag, write_bag
    from emg_core.recordings.tables.table_writer import write_table
    from emg_core.recordings.views import join

    options, output = read_options(args), args.output.expanduser()
    as_table = output.suffix.lower() in TABLE_SUFFIXES
    _check_output(output, as_table=as_table, overwrite=args.force)
    parts = open_recordings(args.recordings, options)
    files = files_to_read(args.recordings, options)
    for path, _ in files:
        if path.resolve().is_relative_to(output.resolve()):
            raise UserError(f"{output} is also an input. Give the output another name.")
    recording = join(parts, str(output))
    with ProgressLine(f"writing {output}") as progress:
        if as_table:
            write_table(recording, output, overwrite=args.force, progress=progress)
        elif len(files) == 1 and _is_unchanged_bag(parts[0], options):
            bag = Bag(Path(parts[0].name), salvage=options.salvage)
            copy_bag(bag, output, overwrite=args.force, progress=progress)
        else:
            write_bag(recording, output, overwrite=args.force, progress=progress)
    _report(recording, output, as_json=args.json)
    return 0


def _check_output(output: Path, *, as_table: bool, overwrite: bool) -> None:
    from emg_core.files.atomic_file import check_writable
    from emg_core.recordings.outputs import check_bag_path

    other_formats = {suffix for suffixes in READERS.values() for suffix in suffixes}
    if as_table:
        check_writable(output, overwrite)
    elif output.suffix.lower() in other_formats:
        raise UserError(
            f"{output}: {output.suffix} files are not written. "
            "Name a folder for a bag, or a .csv for a table."
        )
    else:
        check_bag_path(output, overwrite=overwrite)


def _is_unchanged_bag(recording: "Recording", options: ReadOptions) -> bool:
    """Then every topic is copied, and not only the sensor's."""
    path = Path(recording.name)
    is_bag = path.is_dir() or path.suffix.lower() in READERS["bags.bag_recording.read_bag"]
    return is_bag and options == ReadOptions(rate=options.rate, salvage=options.salvage)


def _report(recording: "Recording", output: Path, *, as_json: bool) -> None:
    labels = list(dict.fromkeys(segment.label for segment in recording.segments))
    seconds = recording.length / recording.rate
    if as_json:
        names = ("rate", "channels", "unit", "layout", "has_imu")
        facts = {name: getattr(recording, name) for name in names}
        print(json.dumps({"output": str(output), "seconds": seconds, **facts, "labels": labels}))
        return
    unit = f" in {recording.unit}" if recording.unit else ""
    print(
        f"Wrote {output}: {seconds:.1f} s of {recording.channels} channels at {recording.rate:g} Hz"
        f"{unit}{', with IMU' if recording.has_imu else ''}."
    )
    print(f"Labels: {', '.join(map(repr, labels)) or 'none'}.")
