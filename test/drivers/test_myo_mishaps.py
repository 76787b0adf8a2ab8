"""Both Myo drivers, unchanged, against an emulated band that does what real ones have done."""

import asyncio
import fcntl
import os
import struct

import numpy as np
import pytest
from dbus_fast import AuthError

from emg_core.errors import UserError
from emg_drivers.emulators.band import ADDRESS, EMG, FIRMWARE, NEIGHBOUR_ADDRESS
from emg_drivers.myo import bluetooth
from emg_drivers.myo.claim import BandClaim
from support.sensors import MYOS, emulated, noise, parameters_for, reading, source_for
from support.waiting import wait_until

SIGNAL = noise(8)
START, SILENCE = bytes.fromhex("01 03 02 01 00"), bytes.fromhex("01 03 00 00 00")
NEVER_SLEEP, MAY_SLEEP = bytes.fromhex("09 01 01"), bytes.fromhex("09 01 00")
SHORT, LONG = bytes.fromhex("03 01 01"), bytes.fromhex("03 01 03")

both = pytest.mark.parametrize("device", MYOS)


def assert_whole(received):
    assert np.array_equal(received.samples, SIGNAL.samples[: received.count])


@both
def test_raw_signed_emg_comes_from_all_four_characteristics_and_the_band_is_left_stopped(device):
    with emulated(device, SIGNAL) as emulator:
        band = emulator.bands[0]
        with reading(parameters_for(emulator)) as received:
            received.wait_for_samples(40)
            assert band.subscribed >= set(EMG)
            assert band.never_sleep
            assert START in emulator.commands
        assert list(emulator.commands)[-2:] == [SILENCE, MAY_SLEEP]
        assert not band.connected
    assert_whole(received)
    assert received.samples.min() < -100
    assert {(block.rate, block.unit) for block in received.blocks} == {(200, "count")}
    assert received.imu[0].acceleration == pytest.approx((0, 0, 9.8), abs=0.2)
    details = received.source.status.details
    assert (details["address"], details["firmware"], details["battery"]) == (
        ADDRESS,
        "1.5.1970",
        87,
    )


@both
@pytest.mark.parametrize(
    ("fault", "cause"), [("idle_drop", "dropped the"), ("emg_off", "connected but sends no EMG")]
)
def test_a_band_that_drops_the_link_or_its_emg_is_started_afresh(device, fault, cause, caplog):
    with (
        emulated(device, SIGNAL, {fault: 0.2}) as emulator,
        reading(parameters_for(emulator)) as received,
    ):
        received.wait_for_problem(cause)
        received.wait_for_samples(20)
    assert emulator.commands.count(START) >= 2
    assert emulator.commands.count(NEVER_SLEEP) >= 2
    assert received.source.status.reconnections >= 1
    assert np.diff(received.indices).max() > 40
    assert not [each for each in caplog.records if "BlueZ version" not in each.message]


@both
def test_a_band_left_connected_and_sending_envelopes_is_taken_over(device):
    with (
        emulated(device, SIGNAL, {"left_running": True}) as emulator,
        reading(parameters_for(emulator)) as received,
    ):
        received.wait_for_samples(20)
    assert_whole(received)


def test_a_band_that_another_program_has_connected_is_not_taken_unasked(monkeypatch):
    monkeypatch.setattr(bluetooth, "DISCONNECT_TIMEOUT", 0.1)
    with emulated("myo", SIGNAL, {"left_running": True}) as emulator:
        with pytest.raises(UserError, match=f"{ADDRESS} is already connected.*--address"):
            source_for({"source": "myo"}).run(None)
        assert not emulator.commands


@pytest.mark.parametrize("named", [True, False])
def test_a_link_that_is_still_going_away_is_waited_for_and_not_taken_over(named, monkeypatch):
    with emulated("myo", SIGNAL, {"disconnect": 0.5}) as emulator:
        with monkeypatch.context() as impatient, reading(parameters_for(emulator)) as received:
            impatient.setattr(bluetooth, "DISCONNECT_TIMEOUT", 0.01)
            received.wait_for_samples(2)
            received.thread.stop()
        with reading(parameters_for(emulator) if named else emulator.parameters) as received:
            received.wait_for_samples(140)
            assert received.source.status.reconnections == 0
    assert_whole(received)


@pytest.mark.parametrize("ours", [True, False])
def test_a_second_program_leaves_the_band_to_the_first(ours, monkeypatch):
    monkeypatch.setattr(bluetooth, "DISCONNECT_TIMEOUT", 0.1)
    if not ours:
        monkeypatch.setattr(BandClaim, "take", lambda *_: None)
    with emulated("myo", SIGNAL) as emulator, reading(parameters_for(emulator)) as first:
        first.wait_for_samples(2)
        with pytest.raises(UserError, match="in use by another program"):
            source_for({"source": "myo"}).run(None)
        with reading(parameters_for(emulator)) as second:
            second.wait_for_problem("in use by another program")
            if ours:  # also while the first has lost the link
                emulator.unplug()
                first.wait_for_problem("dropped")
                emulator.come_back()
            first.wait_for_samples(20)
        assert not second.count
    assert emulator.commands.count(START) == 1 + ours


def test_a_slow_connection_gets_30_s_or_the_time_that_is_set(monkeypatch):
    timeouts, client = [], bluetooth.BleakClient
    monkeypatch.setattr(
        bluetooth,
        "BleakClient",
        lambda device, timeout: timeouts.append(timeout) or client(device, timeout=timeout),
    )
    with emulated("myo", SIGNAL, {"connect": 0.2}) as emulator:
        for setting in ({}, {"myo.connect_timeout": 60}):
            with reading(parameters_for(emulator) | setting) as received:
                wait_until(lambda: received.source.status.connecting)
                received.wait_for_samples(2)
    assert timeouts == [30, 60]


def test_our_own_connection_to_bluez_gives_the_user_id_that_bleak_is_told_to(monkeypatch):
    with emulated("myo", SIGNAL, {"left_running": True}):
        monkeypatch.setenv("BLEAK_DBUS_AUTH_UID", str(os.getuid()))
        assert ADDRESS in asyncio.run(bluetooth.connected_bands())
        monkeypatch.setenv("BLEAK_DBUS_AUTH_UID", str(os.getuid() + 1))
        with pytest.raises(AuthError):
            asyncio.run(bluetooth.connected_bands())


@both
def test_bursts_odd_events_odd_advertisements_and_a_hidden_battery_change_no_sample(device):
    faults = {"burst": 0.05, "junk": True, "hide_battery": True}
    with emulated(device, SIGNAL, faults) as emulator, reading(emulator.parameters) as received:
        received.wait_for_samples(80)
    assert_whole(received)
    assert np.diff([block.time for block in received.blocks]).min() > 0.009
    assert received.source.status.details["battery"] == (87 if device == "myo" else "unknown")


@both
def test_lost_packets_show_in_the_index(device):
    with (
        emulated(device, SIGNAL, {"loss": 0.25}) as emulator,
        reading(parameters_for(emulator)) as received,
    ):
        received.wait_for_samples(60)
    rows = {row.tobytes(): index for index, row in enumerate(SIGNAL.samples)}
    true_steps = np.diff([rows[row.tobytes()] for row in received.samples])
    assert true_steps.max() > 1
    # A whole round of 8 samples is found only later, against the clock.
    assert np.array_equal(np.diff(received.indices) % 8, true_steps % 8)


@both
def test_with_two_bands_in_range_none_is_picked(device):
    with emulated(device, SIGNAL, {"neighbour": True}) as emulator:
        with pytest.raises(UserError, match=f"{ADDRESS}.*{NEIGHBOUR_ADDRESS}.*--address"):
            source_for(emulator.parameters).run(None)
        assert not emulator.commands


@both
def test_with_two_bands_in_range_the_named_one_is_picked(device):
    with (
        emulated(device, SIGNAL, {"neighbour": True}) as emulator,
        reading(parameters_for(emulator)) as received,
    ):
        received.wait_for_samples(2)
        assert [band.address for band in emulator.bands if band.connected] == [ADDRESS]


def test_once_a_band_was_picked_no_other_takes_its_place():
    with emulated("myo-dongle", SIGNAL) as emulator, reading(emulator.parameters) as received:
        received.wait_for_samples(2)
        emulator.bands[0].address = NEIGHBOUR_ADDRESS
        emulator.unplug()
        received.wait_for_problem("unplugged")
        emulator.come_back()
        received.wait_for_problem(f"the Myo {ADDRESS} is not in range")
    assert emulator.commands.count(START) == 1


def test_a_dongle_that_another_program_holds_is_waited_for():
    with emulated("myo-dongle", SIGNAL) as emulator:
        held = os.open(emulator.link, os.O_RDWR | os.O_NOCTTY)
        fcntl.flock(held, fcntl.LOCK_EX)
        with reading(parameters_for(emulator)) as received:
            received.wait_for_problem("held by another program")
            os.close(held)
            received.wait_for_samples(2)


@both
def test_the_band_vibrates_when_picked_on_a_change_of_mode_and_on_a_fault(device):
    def vibrations():
        return [command for command in list(emulator.commands) if command[0] == 3]

    with emulated(device, SIGNAL) as emulator, reading(parameters_for(emulator)) as received:
        wait_until(vibrations)
        received.source.notify_wearer("mode")
        received.source.notify_wearer("fault")
        wait_until(lambda: vibrations() == [SHORT, SHORT, LONG])
        received.wait_for_samples(2)
    assert_whole(received)


def test_vibration_and_the_mains_filter_can_be_switched_off():
    with emulated("myo-dongle", SIGNAL) as emulator:
        off = {"myo.vibrate": False, "myo.mains_filter": False}
        with reading(parameters_for(emulator) | off) as received:
            received.wait_for_samples(2)
            received.source.notify_wearer("fault")
            received.wait_for_samples(20)
    unfiltered = bytes.fromhex("01 03 03 01 00")
    assert set(emulator.commands) == {SILENCE, NEVER_SLEEP, unfiltered, MAY_SLEEP}


@both
def test_a_firmware_without_raw_emg_is_refused(device):
    with emulated(device, SIGNAL) as emulator:
        emulator.bands[0].values[FIRMWARE] = struct.pack("<4H", 0, 8, 18, 2)
        with pytest.raises(UserError, match=r"firmware 0\.8\.18"):
            source_for(parameters_for(emulator)).run(None)


def test_a_computer_without_bluetooth_is_told_so(tmp_path, monkeypatch):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    with reading({"source": "myo"}) as received:
        received.wait_for_problem("Bluetooth is not available")


def test_reconnecting_over_bluetooth_leaks_no_descriptor():
    with (
        emulated("myo", SIGNAL) as emulator,
        reading(parameters_for(emulator)) as received,
    ):
        counts = []
        for _ in range(4):
            received.wait_for_samples(2)
            counts.append(len(os.listdir("/proc/self/fd")))
            emulator.unplug()
            wait_until(lambda: received.source.status.problem)
            emulator.come_back()
    assert counts[-1] <= counts[0] + 1


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"address": "my band"}, "no Bluetooth address"), ({"rate": 1000}, "200 Hz, not 1000")],
)
@both
def test_a_wrong_setting_is_refused(device, parameters, message):
    with pytest.raises(UserError, match=message):
        source_for({"source": device} | parameters)
