"""`lsl` against real outlets. test_isolated.py runs these, inside a network namespace."""

import contextlib
import threading
import time

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_drivers.streams.lsl import load_pylsl
from support.bags import samples_of
from support.namespaces import assert_isolated
from support.sensors import emulated, reading, source_for
from support.source_graphs import (
    PATIENT,
    DrivenArm,
    acted,
    driving,
    myo_person,
    options_for,
    samples_until,
    source_node,
)
from support.waiting import wait_until

assert_isolated()
pylsl = load_pylsl()
ROWS = np.arange(40000, dtype=np.float32).reshape(-1, 4)


def outlet(name, kind="EMG", channels=4, rate=500, form="float32", types=None, units=None):
    info = pylsl.StreamInfo(name, kind, channels, rate, form, f"id of {name}")
    if types:
        info.set_channel_types(types)
    if units:
        info.set_channel_units(units)
    return pylsl.StreamOutlet(info)


@contextlib.contextmanager
def pushing(into, stamp=lambda due: due):
    """ROWS at 500 Hz once someone listens. Yields a list that gets the time of sample 0."""
    over, began = threading.Event(), []

    def push():
        while not (into.have_consumers() or over.wait(0.005)):
            pass
        began.append(pylsl.local_clock())
        for end in range(10, len(ROWS), 10):
            due = began[0] + (end - 1) / 500
            if over.wait(max(0.0, due - pylsl.local_clock())):
                return
            into.push_chunk(ROWS[end - 10 : end], stamp(due))

    (thread := threading.Thread(target=push)).start()
    try:
        yield began
    finally:
        over.set()
        thread.join()


def test_a_real_recording_reaches_the_topic_sample_for_sample(probe, data):
    recording = myo_person(data)[1]
    with emulated("lsl", recording) as emulator, source_node(probe, emulator.parameters) as blocks:
        samples = samples_until(blocks, 60)
    assert np.array_equal(samples, samples_of(recording)[: len(samples)])
    assert {(b.rate, b.unit, b.header.frame_id) for b in blocks} == {(200, "count", "lsl")}


def test_a_real_recording_drives_the_arm_which_stops_while_the_stream_is_away(
    probe, data, tmp_path
):
    training, played = myo_person(data)
    arm = DrivenArm(probe)
    with (
        emulated("lsl", acted(played)) as emulator,
        driving(options_for(emulator), training, tmp_path),
    ):
        arm.travels(+1)
        arm.stops_after(emulator.unplug, "LSL stream")
        emulator.come_back()
        arm.travels(+1)


def test_the_stream_gives_rate_unit_columns_and_clock_and_markers_become_cues():
    signal = outlet("arm", types=["EMG", "ACC", "emg", ""], units=["microvolts", "g", "µV", "V"])
    markers, _other = outlet("stimuli", "Markers", 1, 0, "string"), outlet("head", "EEG")
    with (
        pushing(signal, lambda due: due - 0.03) as began,
        reading({"source": "lsl"} | PATIENT) as received,
    ):
        received.wait_for_samples(130)
        wait_until(markers.have_consumers)
        markers.push_sample(["fist"], began[0] - 0.03 + 123 / 500)
        wait_until(lambda: received.cues)
    first = received.blocks[0]
    assert (first.rate, first.unit, first.simulated) == (500, "uV", False)
    assert np.array_equal(received.samples, ROWS[: received.count, [0, 2]])
    clocks_apart = time.monotonic() - pylsl.local_clock()
    assert first.time == pytest.approx(began[0] + clocks_apart - 0.03, abs=0.005)
    assert received.cues == [(123, "fist", 0, "")]


def test_signal_that_its_own_stamps_show_to_be_old_is_dropped():
    with pushing(outlet("old"), lambda due: due - 0.5), reading({"source": "lsl:old"}) as received:
        received.wait_for_problem("arrives late")
    assert received.count == 0


def test_a_stream_on_another_clock_is_timed_by_count():
    with (
        pushing(outlet("unix"), lambda due: due + 1e9),
        reading({"source": "lsl:unix"}) as received,
    ):
        received.wait_for_samples(50)
    assert received.blocks[-1].time == pytest.approx(time.monotonic(), abs=2)


def test_what_is_ambiguous_or_in_conflict_is_refused_and_what_is_there_is_listed():
    _kept = [
        outlet("left", units="mV"),
        outlet("right", rate=0),
        outlet("words", "Markers", 1, 0, "string"),
    ]
    refusals = {
        "several LSL streams fit 'EMG': 'left'.*'right'": {"source": "lsl"},
        "states no rate": {"source": "lsl:right"},
        "has 500 Hz, but --rate says 1000": {"source": "lsl:left", "rate": 1000},
        "is in mV, but --unit says uV": {"source": "lsl:left", "unit": "uV"},
        "holds text": {"source": "lsl:words"},
    }
    with contextlib.ExitStack() as stack:
        absent = stack.enter_context(reading({"source": "lsl:it's] or ["}))
        for message, parameters in refusals.items():
            with pytest.raises(UserError, match=message):
                source_for(parameters).run(None)
        absent.wait_for_problem("no LSL stream with .*There is: 'left'")


def test_a_host_cannot_rewrite_the_configuration():
    with pytest.raises(UserError, match="no host name"):
        source_for({"source": "lsl", "host": "a}\n[multicast]"})
