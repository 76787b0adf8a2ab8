"""`brainflow` through the real library. test_isolated.py runs these, in a network namespace."""

import sys

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_ros import topics
from emg_ros.convert import block_samples
from support.bags import samples_of
from support.namespaces import assert_isolated
from support.sensors import emulated, reading, source_for
from support.source_graphs import myo_person, samples_until, source_node

assert_isolated()
MICROVOLTS = 0.02235174


def test_a_real_recording_reaches_the_topic_sample_for_sample_also_after_unplugging(probe, data):
    recording = myo_person(data)[1]
    recorded, diagnostics = samples_of(recording), probe.listen(topics.DIAGNOSTICS)
    with (
        emulated("brainflow", recording) as emulator,
        source_node(probe, emulator.parameters) as blocks,
    ):
        samples = samples_until(blocks, 60)
        emulator.unplug()
        diagnostics.wait_for(lambda each: "is unplugged" in each.status[0].message)
        heard = len(blocks)
        emulator.come_back()
        resumed = blocks.wait_for(since=heard)
    assert np.array_equal(np.rint(samples / MICROVOLTS), recorded[: len(samples)])
    assert {(b.rate, b.unit, b.simulated) for b in blocks} == {(250, "uV", True)}
    assert np.array_equal(np.rint(block_samples(resumed)[0] / MICROVOLTS), recorded[0])
    assert resumed.first_index > blocks[heard - 1].first_index + 250
    assert emulator.commands[-1] == b"s"


def test_the_synthetic_board_needs_no_pkg_resources_and_gives_the_chosen_columns(monkeypatch):
    monkeypatch.setitem(sys.modules, "pkg_resources", None)
    with reading({"source": "brainflow:SYNTHETIC_BOARD", "columns": [3, 1]}) as received:
        received.wait_for_samples(10)
    assert received.samples.shape[1] == received.source.info.channels == 2
    assert received.source.info.simulated


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"source": "brainflow"}, "needs a board"),
        ({"source": "brainflow:cytn"}, "Did you mean 'cyton'"),
        ({"source": "brainflow:-2"}, "unknown board"),
        ({"source": "brainflow:2"}, "cyton-daisy board needs --address"),
        ({"source": "brainflow:cyton-wifi", "address": "/dev/null"}, "needs --host"),
        ({"source": "brainflow:synthetic", "columns": [17]}, "has only 16"),
        ({"source": "brainflow:synthetic", "board.options": ["timeout=x"]}, "whole number"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(UserError, match=message):
        source_for(parameters)
