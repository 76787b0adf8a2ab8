"""Runs a node of the product, with a switch that spoils its samples, its stamps or its clock.

The switch is a byte of shared memory, so that a fault begins at a known moment.
"""

import enum
import mmap
import runpy
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

CLOCK_STEP = -3600.0
STAMP_ERROR = 2.0
RAIL = 127.0


class Spoil(enum.IntEnum):
    NOTHING = 0
    FROZEN_IMU = 1
    FLAT = 2
    SATURATED = 3
    NOT_A_NUMBER = 4
    STALE_STAMPS = 5
    FUTURE_STAMPS = 6
    SENSOR_LINK_CUT = 7
    CLOCK_STEP = 8


def open_switch(path: Path) -> mmap.mmap:
    """Byte 0 is a `Spoil`, and byte 1 counts the steps of the clock."""
    with path.open("r+b") as file:
        return mmap.mmap(file.fileno(), 2)


def run_source(switch: mmap.mmap) -> None:
    from emg_drivers.source_node import SourceNode
    from emg_ros.main import run_node

    def stamp_error() -> float:
        errors = {Spoil.STALE_STAMPS: -STAMP_ERROR, Spoil.FUTURE_STAMPS: STAMP_ERROR}
        return errors.get(Spoil(switch[0]), 0.0)

    class SpoiledSource(SourceNode):
        last_reading: Any = None

        def on_emg(self, block: Any) -> None:
            samples = block.samples
            if switch[0] == Spoil.FLAT:
                samples = np.zeros_like(samples)
            elif switch[0] == Spoil.SATURATED:
                samples = np.copysign(RAIL, samples)
            elif switch[0] == Spoil.NOT_A_NUMBER:
                samples = np.where(np.arange(samples.shape[1]) == 2, np.nan, samples)
            if switch[0] != Spoil.SENSOR_LINK_CUT:
                super().on_emg(block._replace(samples=samples, time=block.time + stamp_error()))

        def on_imu(self, sample: Any) -> None:
            if switch[0] != Spoil.FROZEN_IMU:
                self.last_reading = sample
            if switch[0] != Spoil.SENSOR_LINK_CUT:
                super().on_imu(self.last_reading._replace(time=sample.time + stamp_error()))

    run_node(SpoiledSource)


def main() -> None:
    switch, module = open_switch(Path(sys.argv.pop(1))), sys.argv.pop(1)
    real_time = time.time
    time.time = lambda: real_time() + CLOCK_STEP * (switch[1] % 2)
    if module.endswith(".source_node"):
        run_source(switch)
    runpy.run_module(module, run_name="__main__")


if __name__ == "__main__":
    main()
