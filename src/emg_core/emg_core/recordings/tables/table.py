"""A text table with a row for each sample."""

import dataclasses
from pathlib import Path

from emg_core.errors import UserError
from emg_core.recording import Recording
from emg_core.recordings.datasets import MYO_RATE
from emg_core.recordings.options import ReadOptions
from emg_core.recordings.side_by_side import read_by_rate
from emg_core.recordings.tables import myo_capture
from emg_core.recordings.tables.row_scan import scan_rows
from emg_core.recordings.tables.table_columns import assign_columns, narrowed, paces
from emg_core.recordings.tables.table_format import detect_format
from emg_core.recordings.tables.table_rows import RowReader


def read_table(path: Path, options: ReadOptions, text: Path | None = None) -> Recording:
    """`text` is where the text is, for a file that had to be turned into text."""
    table = detect_format(path, options, text)
    if myo_capture.is_capture_companion(table.names):
        raise UserError(f"{path}: this holds a Myo's motion only. Give the emg file beside it.")
    is_capture = myo_capture.is_capture(path, table.names)
    if is_capture:
        options = dataclasses.replace(options, rate=options.stated_rate(path, MYO_RATE))
    columns = assign_columns(path, table, options)

    def read(channels: list[int]) -> Recording:
        own = narrowed(table, columns, channels)
        reader = RowReader(path, table, own, options)
        recording = scan_rows(path, table.names, own, reader.chunks, options)
        if is_capture and (times := next(reader.chunks()).times) is not None:
            myo_capture.add_capture_motion(recording, path, float(times[0]), options)
        return recording

    return read_by_rate(path, paces(table, columns), read)
