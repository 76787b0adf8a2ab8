"""A device that vanishes or falls silent is named as the cause, and is used again on its return."""

import numpy as np
import pytest

from support.sensors import emulated, noise, parameters_for, reading

CLOSED = "closed the connection|connection to .* broke"


@pytest.mark.parametrize(
    ("device", "leave", "cause"),
    [
        ("myo", "unplug", "dropped the Bluetooth link"),
        ("myo", "stall", "sends no EMG"),
        ("myo-dongle", "unplug", "dongle was unplugged"),
        ("myo-dongle", "stall", "link timed out|sends no EMG|does not answer"),
        ("quattrocento", "unplug", CLOSED),
        ("quattrocento", "stall", "the Quattrocento sends no data"),
        ("sessantaquattro", "unplug", CLOSED),
        ("muovi", "stall", "the Muovi sends no data"),
        ("otbiolab", "unplug", CLOSED),
        ("otbiolab-light", "unplug", CLOSED),
        ("syncstation", "unplug", CLOSED),
        ("trigno", "unplug", CLOSED),
        ("trigno", "stall", "Control Utility sends no data"),
    ],
)
def test_data_resumes_after_a_gap(device, leave, cause):
    signal = noise(64, 20000)
    with emulated(device, signal) as emulator, reading(parameters_for(emulator)) as received:
        received.wait_for_samples(20)
        getattr(emulator, leave)()
        received.wait_for_problem(cause)
        before = len(received.blocks)
        emulator.come_back()
        received.wait_for_samples(20)
        assert not received.source.status.problem
    first, last, resumed = received.blocks[0], *received.blocks[before - 1 : before + 1]
    assert resumed.first_index > last.first_index + len(last.samples)
    assert resumed.time - last.time == pytest.approx(
        (resumed.first_index - last.first_index) / last.rate, abs=0.02
    )
    assert np.array_equal(resumed.samples[0], first.samples[0]), "the frames are aligned again"
    assert received.source.status.reconnections >= 1


@pytest.mark.parametrize(
    ("device", "cause"),
    [("myo-dongle", "is unplugged"), ("quattrocento", "cannot reach the Quattrocento at 127")],
)
def test_a_device_that_is_plugged_in_late_is_waited_for(device, cause):
    with emulated(device) as emulator:
        emulator.unplug()
        with reading(parameters_for(emulator)) as received:
            received.wait_for_problem(cause)
            emulator.come_back()
            received.wait_for_samples(2)
    assert received.blocks[0].first_index == 0
