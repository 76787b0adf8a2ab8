"""Stamps, gaps and the verdict on a stream, in simulated time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.deciding.freshness import Freshness
from emg_drivers.meter import StreamMeter
from emg_drivers.sample_clock import SampleClock
from emg_drivers.source import EmgBlock, SourceStatus
from support.sensors import Received, source_for

EMG_HANDLES = (0x2B, 0x2E, 0x31, 0x34)
START = 1000.0


def myo_receives(packets, arrival=lambda taken: taken, **parameters):
    """Each packet is known by its number, and was taken at 10 ms times that."""
    source, received = source_for({"source": "myo-dongle"} | parameters), Received()
    source.begin()
    for number in packets:
        now = START + arrival(number / 100)
        source.on_value(received, EMG_HANDLES[number % 4], bytes(16), now)
        if number % 2:
            source.on_value(received, 0x1C, b"\0\x40" + bytes(18), now)
    return received


def lost(received):
    return received.indices[-1] + 1 - received.count


@pytest.mark.parametrize("interval", [0.0075, 0.03, 0.05, 0.1])
def test_bursts_leave_no_mark_on_the_stamps_and_are_not_taken_for_loss(interval):
    received = myo_receives(range(1000), lambda taken: (taken // interval + 1) * interval)
    assert np.diff([block.time for block in received.blocks]) == pytest.approx(0.01, abs=0.0002)
    assert np.diff([sample.time for sample in received.imu]) == pytest.approx(0.02, abs=0.002)
    assert lost(received) == 0


def test_a_characteristic_that_misses_its_turn_is_a_gap():
    received = myo_receives([0, 1, 3, 4, 8])
    assert [block.first_index for block in received.blocks] == [0, 2, 6, 8, 16]


@pytest.mark.parametrize("kept", [lambda n: n % 2, lambda n: n % 4 == 0, lambda n: n % 8 < 4])
def test_half_or_three_quarters_lost_are_counted_as_such(kept):
    packets = [number for number in range(1000) if kept(number)]
    received = myo_receives(packets)
    assert lost(received) == pytest.approx(2 * (1000 - len(packets)), rel=0.1)


@pytest.mark.parametrize("run", [4, 8, 40])
def test_whole_rounds_that_go_missing_are_found_against_the_clock(run):
    assert lost(myo_receives([*range(100), *range(100 + run, 300)])) == 2 * run


def test_a_backlog_is_no_loss_and_keeps_the_time_at_which_it_was_taken():
    received = myo_receives(range(300), lambda taken: 1.5 if 1 <= taken < 1.5 else taken)
    assert lost(received) == 0
    assert received.blocks[100].time == pytest.approx(START + 1, abs=0.015)


def test_a_firmware_with_another_order_can_be_used():
    swapped = [number ^ 1 for number in range(200)]
    assert lost(myo_receives(swapped, **{"myo.check_order": False})) == 0


@given(st.floats(-0.005, 0.005), st.integers(0, 100))
def test_stamps_follow_a_drifting_crystal_and_stay_fresh(drift, seed):
    clock, freshness = SampleClock(2048), Freshness(0.1)
    delays = np.random.default_rng(seed).uniform(0, 0.015, 1500)
    for number, delay in enumerate(delays, 1):
        taken = START + number * 41 / (2048 * (1 + drift))
        first, _ = clock.stamp(41, taken + delay)
        assert first == 41 * (number - 1)
        assert abs(clock.time - taken) < 0.02
        assert not freshness.problem(clock.time, taken + delay)


def test_an_outage_is_a_gap_of_its_length():
    clock = SampleClock(200)
    clock.stamp(2, START)
    clock.restart()
    first, when = clock.stamp(2, START + 3)
    assert (first, when) == (600, pytest.approx(START + 2.99))


def verdict_after(step=20, period=0.1, then=0.0, **details):
    meter = StreamMeter()
    for number in range(80):
        block = EmgBlock(0.0, number * step, np.zeros((20, 8)), 200.0, "", False)
        meter.add(block, START + number * period)
    return meter.verdict(SourceStatus(details=details), meter.arrived + then)


@pytest.mark.parametrize(
    ("stream", "failed", "warning"),
    [
        ({"battery": 80}, False, ""),
        ({"then": 0.2}, True, "the sensor has fallen silent"),
        ({"step": 21}, False, "samples are being lost between the sensor and this computer"),
        ({"period": 0.125}, False, "the sensor does not keep its 200 Hz"),
        ({"battery": 10}, False, "the sensor's battery is low"),
    ],
)
def test_the_verdict_on_a_stream(stream, failed, warning):
    assert verdict_after(**stream) == (failed, warning)
