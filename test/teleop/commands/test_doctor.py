import json
import os
import re

import numpy as np
import pytest

from emg_core.recording import ArrayRecording
from emg_drivers.device import LinkError
from emg_drivers.emulators.band import ADDRESS, NEIGHBOUR_ADDRESS
from emg_drivers.emulators.signal import synthetic_signal
from emg_drivers.examination import examine
from emg_drivers.synthetic import load_script
from emg_teleop.cli import main
from emg_teleop.doctor import devices, software
from emg_teleop.doctor.signal import describe_examination
from support.sensors import emulated, parameters_for, source_for

OF_A_BUSY_COMPUTER = {"longest pause", "rate", "delay"}


@pytest.fixture
def relaxed():
    return synthetic_signal(load_script("rest"))


@pytest.fixture
def doctor(capsys, monkeypatch):
    """Without the slowest imports."""
    monkeypatch.setattr(software, "LIBRARIES", software.LIBRARIES[1:2])

    def run(*arguments):
        return main(["doctor", *map(str, arguments)]), *capsys.readouterr()

    return run


def test_it_measures_rate_loss_hum_and_bad_channels(doctor, relaxed):
    faults = {"loss": 0.2, "mains": 60.0, "flat": 3, "saturate": 40, "drift": -50.0}
    with emulated("quattrocento", relaxed, faults) as emulator:
        place = ("--host", "127.0.0.1", "--port", emulator.port)
        code, out, _ = doctor("--source", "quattrocento", *place, "--listen", 1.5, "--json")
    report = json.loads(out)
    measured, quality = report["measured"], report["measured"]["quality"]
    assert code == 1
    assert measured["clock_rate"] == pytest.approx(1024, rel=0.25)
    assert 0.05 < measured["lost_samples"] / measured["samples"] < 0.5
    assert (quality["flat"], quality["saturated"], quality["mains_frequency"]) == ([3], [40], 60)
    problems = {row["name"]: row["value"] for row in report["signal"] if row["problem"]}
    assert problems.keys() >= {"rate", "loss", "delay", "flat channels", "saturated channels"}
    assert problems["humming channels"] == "1-2, 4-39, 41-64"
    versions = {row["name"]: row["value"] for row in report["software"]}
    assert re.match(r"\d", versions["numpy"])
    assert versions["emg_teleop_msgs"].endswith("imports")


def test_a_sound_myo_has_no_problem_but_those_of_a_busy_computer(relaxed):
    with emulated("myo-dongle", relaxed) as emulator:
        examination = examine(source_for(parameters_for(emulator)), 1.0, 30.0, lambda _: None)
    findings = {finding.name: finding for finding in describe_examination(examination)}
    assert findings["battery"].value == "87 %"
    assert findings["channels"].value == "8 (count, simulated)"
    assert findings["IMU"].value.endswith("+z points up")
    assert findings["kind"].value == "raw EMG"
    assert {name for name in findings if findings[name].problem} <= OF_A_BUSY_COMPUTER


def test_an_envelope_on_a_serial_port_is_judged_as_one_and_a_time_column_is_named():
    times = np.arange(2000)
    relaxed = 40 + 10 * np.sin(times / 30) + np.random.default_rng(0).normal(0, 0.3, 2000)
    columns = ArrayRecording(np.column_stack([5 * times, relaxed, np.zeros(2000)]), 200)

    def findings(kind="", **parameters):
        source = source_for(emulator.parameters | parameters)
        examination = examine(source, 0.7, 30.0, lambda _: None, kind)
        return {finding.name: finding for finding in describe_examination(examination)}

    with emulated("serial", columns, channels=3) as emulator:
        assert findings()["rising channels"].value == "1"
        found = findings("envelope", columns=[2, 3])
    assert found["kind"].value.startswith("envelope")
    assert found["signal level"].value.endswith("mean")
    assert {name for name in found if found[name].problem} <= OF_A_BUSY_COMPUTER


def test_a_backlog_at_the_start_does_not_bend_the_rate(relaxed):
    with emulated("otbiolab-light", relaxed, channels=80) as emulator:
        examination = examine(source_for(emulator.parameters), 1.0, 30.0, lambda _: None)
    assert examination.rate == pytest.approx(2048, rel=0.15)


def test_a_sensor_that_is_not_there_is_named_with_the_cause(tmp_path):
    source = source_for({"source": "myo-dongle", "address": f"{tmp_path}/ttyACM0"})
    with pytest.raises(LinkError, match="ttyACM0 is unplugged"):
        examine(source, 1.0, 0.5, lambda _: None)


def test_with_no_source_it_lists_the_bands_in_range(doctor, monkeypatch):
    monkeypatch.setattr(devices, "SCAN_SECONDS", 0.8)
    with emulated("myo", faults={"neighbour": True, "junk": True}) as emulator:
        _, out, _ = doctor()
        assert not emulator.commands
    assert re.findall(r"(\S+) \('Myo', -57 dBm\)", out) == [ADDRESS, NEIGHBOUR_ADDRESS]


def test_no_bluetooth_is_no_problem(tmp_path, monkeypatch):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    finding = devices.check_bluetooth()
    assert "Bluetooth is not available" in finding.value
    assert not finding.problem


def test_usb_devices_are_found_and_their_permissions_checked(tmp_path, monkeypatch):
    for number, (vendor, product) in enumerate([("2458", "0001"), ("22cd", "0000"), ("1", "2")]):
        (folder := tmp_path / f"sys/bus/usb/devices/1-{number}").mkdir(parents=True)
        facts = {"idVendor": vendor, "idProduct": product, "busnum": 1, "devnum": 7}
        for name, value in facts.items():
            (folder / name).write_text(f"{value}\n")
    assert "cdc_acm" in devices.check_usb(tmp_path)[0].problem
    (tmp_path / "sys/bus/usb/devices/1-0/1-0:1.0/tty/ttyACM3").mkdir(parents=True)
    monkeypatch.setattr(os, "access", lambda path, _: path.name == "ttyACM3")  # root may do all
    dongle, arm = devices.check_usb(tmp_path)
    assert dongle == ("Myo dongle", f"{tmp_path}/dev/ttyACM3", "")
    assert arm.value == f"{tmp_path}/dev/bus/usb/001/007"
    assert "--udev-rules" in arm.problem


def test_the_udev_rules_cover_the_dongle_and_the_arm(doctor):
    code, out, _ = doctor("--udev-rules")
    rules = [line for line in out.splitlines() if "uaccess" in line]
    assert code == 0
    assert [re.findall(r'idVendor}=="(\w+)"', rule) for rule in rules] == [["2458"], ["22cd"]]


@pytest.mark.parametrize(
    ("statement", "needed_for", "is_problem"),
    [
        ("import absent", "an extra", False),
        ("import absent", "", True),
        ("1 / 0", "an extra", True),
    ],
)
def test_only_an_optional_library_may_be_missing(statement, needed_for, is_problem):
    finding = software.check_library(software.Library("absent", "absent", statement, needed_for))
    assert bool(finding.problem) == is_problem


@pytest.mark.parametrize(
    ("setup", "device", "options"),
    [("quattrocento", "quattrocento", {}), ("emg_usb2", "otbiolab", {"channels": 128})],
)
def test_the_shipped_set_ups_reach_their_amplifiers(doctor, relaxed, setup, device, options):
    with emulated(device, relaxed, **options) as emulator:
        place = ("--host", "127.0.0.1", "--port", emulator.port)
        _, out, _ = doctor("--config", setup, *place, "--listen", 1)
    assert "64 (uV, simulated)" in out


@pytest.mark.parametrize("device", ["trigno", "syncstation"])
def test_a_sound_station_has_no_problem_but_those_of_a_busy_computer(relaxed, device):
    with emulated(device, relaxed) as emulator:
        examination = examine(source_for(emulator.parameters), 1.0, 30.0, lambda _: None)
    findings = {finding.name: finding for finding in describe_examination(examination)}
    assert findings["kind"].value == "raw EMG"
    assert {name for name in findings if findings[name].problem} <= OF_A_BUSY_COMPUTER
