"""Joins a real driver to its emulator, with no ROS in between."""

import contextlib
import os
import re
import shutil
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import strategies as st

from emg_core.recording import ArrayRecording, Recording
from emg_drivers.emulators import ON_TCP_PORTS, emulator_type
from emg_drivers.emulators.band import ADDRESS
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
    if device in ON_TCP_PORTS:
        options.setdefault("port", 0)
    faults = {"disconnect": 0.0} | (faults or {})  # only some tests have time for BlueZ's 2 s
    if isinstance(signal, Recording):
        signal = recorded_signal(signal)
    with (
        emulator_type(device)(signal, Faults(**faults), **options) as emulator,
        mock.patch.dict(os.environ, emulator.environment),
    ):
        yield emulator


def parameters_for(emulator):
    """A Myo is named by its address, which saves the second spent listening for others."""
    parameters = emulator.parameters
    if parameters["source"] == "myo-dongle":
        parameters["myo.dongle"] = parameters["address"]
    return parameters | ({"address": ADDRESS} if parameters["source"] in MYOS else {})


def counts_of(device, samples, unit):
    """By the maker's figure for microvolts a count."""
    microvolts = 0.28610 if device in DIALLERS else 0.50863
    return np.rint(samples / microvolts) if unit == "uV" else samples


def pieces(data):
    """A strategy: `data`, cut at any bytes."""
    return st.lists(st.integers(0, len(data)), max_size=30).map(
        lambda cuts: [data[start:stop] for start, stop in pairwise([0, *sorted(cuts), len(data)])]
    )


def source_for(parameters):
    return create_source(build_settings(SourceSettings, parameters))


class Received:
    """A sink that keeps everything."""

    def __init__(self, source=None):
        self.source = source
        self.blocks, self.imu, self.cues = [], [], []
        self.count = 0
        self.thread = None

    def on_emg(self, block):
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

    def wait_for_problem(self, pattern):
        status = self.source.status
        self._wait(
            lambda: re.search(pattern, f"{status.problem} {status.details.get('last failure')}"),
            f"a problem with '{pattern}'",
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
