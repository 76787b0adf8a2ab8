"""Joins a real driver to its emulator, with no ROS in between."""

import contextlib
import os
import shutil
import time
from unittest import mock

import numpy as np
import pytest

from emg_core.recording import ArrayRecording
from emg_drivers.emulators import emulator_type
from emg_drivers.emulators.faults import Faults
from emg_drivers.emulators.signal import recorded_signal
from emg_drivers.settings import SourceSettings
from emg_drivers.source import streaming
from emg_drivers.sources import create_source
from emg_ros.schema import build_settings
from support.waiting import wait_until

MYOS = ["myo", "myo-dongle"]
DIALLERS = ["sessantaquattro", "sessantaquattro+", "muovi", "muovi+"]


def noise(channels, length=3000, seed=0):
    """Counts that fit every device and span a Myo's whole range, with no two rows alike."""
    counts = np.random.default_rng(seed).integers(-128, 128, (length, channels))
    return ArrayRecording(counts, 200.0, unit="count")


@contextlib.contextmanager
def emulated(device, signal=None, faults=None, **options):
    """Yields the emulator. Meanwhile Bluetooth, here and in children, means its private bus."""
    if device == "myo" and not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    if device not in MYOS:
        options.setdefault("port", 0)
    if isinstance(signal, ArrayRecording):
        signal = recorded_signal(signal)
    with (
        emulator_type(device)(signal, Faults(**faults or {}), **options) as emulator,
        mock.patch.dict(os.environ, emulator.environment),
    ):
        yield emulator


def source_for(parameters):
    return create_source(build_settings(SourceSettings, parameters))


class Received:
    """A sink that keeps everything."""

    def __init__(self, source=None):
        self.source = source
        self.blocks, self.imu, self.cues, self.arrivals = [], [], [], []
        self.count = 0
        self.thread = None

    def on_emg(self, block):
        self.arrivals.append(time.monotonic())
        self.blocks.append(block)
        self.count += len(block.samples)

    def on_imu(self, sample):
        self.imu.append(sample)

    def on_cue(self, cue, when):
        self.cues.append(cue)

    @property
    def samples(self):
        return np.concatenate([block.samples for block in self.blocks[:]])

    @property
    def indices(self):
        blocks = self.blocks[:]
        return np.concatenate([b.first_index + np.arange(len(b.samples)) for b in blocks])

    def wait_for_samples(self, count):
        """Until that many more have come."""
        goal = self.count + count
        self._wait(lambda: self.count >= goal, f"{count} samples")

    def wait_for_problem(self, text):
        status = self.source.status
        self._wait(
            lambda: text in status.problem or text in status.details.get("last failure", ""),
            f"a problem with '{text}'",
        )

    def _wait(self, condition, what):
        wait_until(
            lambda: condition() or self.thread.ended_at, lambda: f"{what}: {self.source.status}"
        )
        assert condition(), f"the source ended before {what}"


@contextlib.contextmanager
def reading(parameters):
    received = Received(source_for(parameters))
    with streaming(received.source, received) as received.thread:
        yield received
