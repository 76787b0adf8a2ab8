import tracemalloc

import numpy as np
import pytest

from emg_core.recording import ArrayRecording
from emg_core.recordings import (
    ReadOptions,
    arrays,
    bag_writer,
    open_recording,
    row_scan,
    table_rows,
)
from emg_core.recordings.bags.writer import write_bag
from support.bags import noise

SAMPLES = noise(100_000, 16)
LINE = ",".join(["1.5"] * 16) + "\n"
SAVERS = {
    "bag": lambda path: write_bag(ArrayRecording(SAMPLES, 2000), path),
    "a.csv": lambda path: path.write_text(LINE * len(SAMPLES)),
    "a.npy": lambda path: np.save(path, SAMPLES),
    "a.npz": lambda path: np.savez(path, emg=SAMPLES),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_long_recording_is_never_in_memory_whole(tmp_path, monkeypatch, name):
    for module, bound in (
        (arrays, "LARGEST_IN_MEMORY"),
        (arrays, "CHUNK_VALUES"),
        (bag_writer, "COMMIT_BYTES"),
        (row_scan, "KEPT_BYTES"),
        (row_scan, "TIMING_ROWS"),
        (table_rows, "CHUNK_CHARACTERS"),
    ):
        monkeypatch.setattr(module, bound, getattr(module, bound) // 32)
    SAVERS[name](tmp_path / name)
    open_recording(tmp_path / name, ReadOptions(rate=2000))  # imports the reader
    tracemalloc.start()
    try:
        recording = open_recording(tmp_path / name, ReadOptions(rate=2000))
        rows = sum(len(block.samples) for block in recording.blocks())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert rows == len(SAMPLES)
    assert peak < 0.75 * SAMPLES.nbytes
