"""Old signal never passes for fresh: a queue is told from a loss, and emptied."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_drivers.device import BACKLOG, DeviceSource, LinkError
from emg_drivers.myo import band
from emg_drivers.source import SourceInfo
from support.sensors import Received, emulated, noise, parameters_for, reading, source_for

EMG_HANDLES = (0x2B, 0x2E, 0x31, 0x34)
START = 1000.0


class Aged(Received):
    """Notes each block's true age and the age that its stamp gives it."""

    def __init__(self):
        super().__init__()
        self.now = self.taken = 0.0
        self.ages = []

    def on_emg(self, block):
        super().on_emg(block)
        stamp = block.time + len(block.samples) / block.rate
        self.ages.append((self.now - self.taken, self.now - stamp))


def myo_hears(arrivals):
    """`arrivals` gives each packet's number and the time of its arrival."""
    source, sink = source_for({"source": "myo-dongle"}), Aged()
    source.begin()
    for number, arrival in arrivals:
        sink.taken, sink.now = START + number / 100, START + arrival
        source.on_value(sink, EMG_HANDLES[number % 4], bytes(16), sink.now)
        source.on_value(sink, 0x1C, b"\0\x40" + bytes(18), sink.now)
    return source, sink


def in_bursts(time, interval):
    return (time // interval + 1) * interval if interval else time


@settings(max_examples=15)
@given(
    slower=st.floats(0.01, 0.15),
    interval=st.sampled_from([0, 0.0075, 0.03, 0.05]),
    onset=st.floats(0, 1),
    loss=st.sampled_from([0, 0.05]),
)
def test_a_myo_that_is_read_too_slowly_is_dropped_and_not_counted_as_lost(
    slower, interval, onset, loss
):
    count = round(100 * (onset + 0.4 / slower))
    kept = np.flatnonzero(np.random.default_rng(1).random(count) >= loss)
    source, sink = myo_hears(
        (n, in_bursts(n / 100 + slower * max(0, n / 100 - onset), interval)) for n in kept
    )
    true_age, stamped_age = np.transpose(sink.ages)
    assert true_age.max() < 0.17 + interval
    assert (true_age - stamped_age).max() < 0.06 + interval
    assert source.status.problem == BACKLOG
    assert source.clock.index == 2 * (kept[-1] + 1 - kept[0])
    assert sink.imu[-1].time < sink.blocks[-1].time + 0.06
    with pytest.raises(LinkError, match="arrives late"):
        source.check_backlog(sink.now + 1)


@given(st.sampled_from([0, 0.0075, 0.03, 0.05]), st.integers(0, 100))
@settings(max_examples=6)
def test_loss_of_every_length_is_never_taken_for_a_backlog(interval, seed):
    chance, kept, number = np.random.default_rng(seed), [], 0
    while number < 800:
        kept.append(number)
        number += 1 + (chance.integers(1, 9) if 20 < number < 700 and chance.random() < 0.02 else 0)
    source, _ = myo_hears((n, in_bursts(n / 100, interval)) for n in kept)
    assert source.status.dropped == 0
    assert source.clock.index == pytest.approx(2 * (kept[-1] + 1), abs=16)


def test_a_backlog_that_is_caught_up_slowly_is_dropped_until_the_signal_is_fresh():
    source, sink = myo_hears(
        (n, n / 100 if n < 100 else max(n / 100, 1.5 + n / 200)) for n in range(400)
    )
    assert sink.indices[-1] == 799
    assert sink.count + source.status.dropped == 800
    assert sum(true_age > 0.1 for true_age, _ in sink.ages) < 80
    assert all(abs(true_age - stamped) < 0.02 for true_age, stamped in sink.ages)
    assert (source.status.problem, source.status.reconnections) == ("", 0)


@pytest.mark.parametrize(("round_trip", "is_queue"), [(0.05, False), (0.4, True)])
def test_what_looks_like_a_loss_is_checked_by_how_long_the_band_takes_to_answer(
    round_trip, is_queue, monkeypatch
):
    source, sink = myo_hears((n, n / 100 + 0.4 * (n >= 100)) for n in range(140))
    monkeypatch.setattr(band.time, "monotonic", lambda: sink.now)
    source.next_command()  # the greeting's vibration
    assert source.next_command() == band.PING
    assert source.is_overdue(sink.now + 0.3)
    if is_queue:
        with pytest.raises(LinkError, match="arrives late"):
            source.on_answer(sink.now + round_trip)
    else:
        source.on_answer(sink.now + round_trip)
        assert source.next_command() is None


class Counted(DeviceSource):
    def session(self, sink):
        raise NotImplementedError


@pytest.mark.parametrize(("slower", "dropped"), [(-0.005, False), (0.005, False), (0.01, True)])
def test_any_source_follows_a_slow_oscillator_but_no_queue(slower, dropped):
    source, sink = Counted(SourceInfo(2000, 1), 0.02), Aged()
    for number, jitter in enumerate(np.random.default_rng(0).uniform(0, 0.02, 3000), 1):
        sink.now = START + 0.02 * number * (1 + slower) + jitter
        source.deliver(sink, np.zeros((40, 1)), sink.now, "")
    assert bool(source.status.dropped) == dropped
    assert sink.count / 2000 * slower < 0.17 or not dropped


@pytest.mark.parametrize("device", ["myo", "myo-dongle", "quattrocento", "trigno"])
def test_a_link_that_falls_behind_is_named_and_started_afresh(device):
    with emulated(device, noise(8)) as emulator, reading(parameters_for(emulator)) as received:
        received.wait_for_samples(20)
        emulator.faults = replace(emulator.faults, backlog=20.0)
        received.wait_for_problem("arrives late")
        received.wait_for_samples(20)
    assert received.source.status.dropped
    assert received.source.status.reconnections
