import json
import os
import shutil
import signal
import socket
import tempfile

import numpy as np
import pytest

from emg_core.errors import UserError
from emg_drivers.emulators.faults import OF_MYO, Faults, parse_faults
from emg_ros import topics
from emg_teleop.cli import main
from support.runs import children_of, is_running, started
from support.sensors import counts_of, reading
from support.waiting import wait_until


@pytest.fixture
def emulate(capsys):
    """In this process, whose signal handlers are put back."""
    handlers = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    yield lambda *arguments: (main(["emulate", *map(str, arguments)]), *capsys.readouterr())
    for number, handler in handlers.items():
        signal.signal(number, handler)


def test_it_plays_a_table_and_unplugs_itself_on_schedule(tmp_path):
    counts = np.random.default_rng(0).integers(-999, 999, (400, 64))
    header = ",".join(f"emg{number}" for number in range(64))
    np.savetxt(table := tmp_path / "a.csv", counts, "%d", ",", header=header, comments="")
    played = (
        "--recording",
        table,
        "--unit",
        "count",
        "--fault",
        "unplug=0.3",
        "--fault",
        "away=0.3",
    )
    with started("emulate", "quattrocento", "--port", 0, "--json", *played) as process:
        *options, port = json.loads(process.stdout.readline())["options"]
        assert options == ["--source", "quattrocento", "--host", "127.0.0.1", "--port"]
        with reading(
            {"source": "quattrocento", "host": "127.0.0.1", "port": int(port)}
        ) as received:
            wait_until(lambda: received.source.status.reconnections, "the return")
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    assert np.array_equal(counts_of("quattrocento", received.samples[:40], "uV"), counts[:40])


def test_the_wearer_can_rest_until_a_calibration_cues_a_gesture(probe):
    def level():
        return received.samples[-40:].std()

    with started("emulate", "serial", "--follow-cues", "--json") as process:
        source = json.loads(process.stdout.readline())["options"][1]
        with reading({"source": source, "rate": 200}) as received:
            cues = probe.publisher(topics.CUE, subscribers=1)
            received.wait_for_samples(40)
            at_rest = level()
            cue = topics.CUE.message_type(label="hand_close", level="maximum")
            wait_until(lambda: cues.publish(cue) or level() > 4 * at_rest, "the contraction")


@pytest.mark.skipif(not shutil.which("dbus-daemon"), reason="needs dbus-daemon")
def test_the_private_bus_ends_even_with_a_killed_emulator():
    with (
        tempfile.TemporaryDirectory() as folder,
        started("emulate", "myo", "--json", env=os.environ | {"TMPDIR": folder}) as process,
    ):
        address = json.loads(process.stdout.readline())["environment"]["DBUS_SYSTEM_BUS_ADDRESS"]
        assert address.startswith(f"unix:path={folder}/")
        [daemon] = children_of(process.pid)
        process.kill()
        wait_until(lambda: not is_running(daemon), "the bus to end")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["muovi+", "--port", 0], "doctor --source muovi+ --host 127.0.0.1 --port"),
        (["otbiolab-light", "--port", 0, "--stream-channels", 272], "ot.stream_channels=272"),
        (["syncstation", "--port", 0], "--set source.ot.probes=muovi1,muovi2"),
        (["trigno", "--port", 0], "--set source.trigno.data_port="),
        (["serial", "--rate", 500], "/serial --rate 500"),
        (["brainflow"], "--source brainflow:cyton --address /"),
        (["jaco", "--port", 0], "demo --arm jaco --arm-host 127.0.0.1 --arm-port"),
        (["kortex", "--port", 0], "demo --arm kortex --arm-host 127.0.0.1 --arm-port"),
    ],
)
def test_it_says_how_to_connect(emulate, arguments, advice):
    code, out, _ = emulate(*arguments, "--seconds", 0.01)
    assert code == 0
    assert advice in out


def test_the_dongles_link_is_removed_and_never_replaces_a_file(emulate, tmp_path):
    link = tmp_path / "dongle"
    assert f"--address {link}" in emulate("myo-dongle", "--link", link, "--seconds", 0.01)[1]
    assert not link.is_symlink()
    link.write_text("mine")
    assert "Give another --link" in emulate("myo-dongle", "--link", link)[2]
    assert link.read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mio"], "Did you mean 'myo'"),
        (["myo", "--port", 1], "myo takes no --port"),
        (["jaco", "--script", "demo"], "jaco takes no --script"),
        (["jaco", "--fault", "loss"], "unknown fault for this device 'loss'"),
        (["muovi", "--fault", "neighbour"], "unknown fault for this device 'neighbour'"),
        (["otbiolab", "--rate", "nan"], "rate"),
        (["otbiolab-light", "--stream-channels", 64], "not 64"),
        (["quattrocento", "--recording", "absent.csv"], "absent.csv"),
    ],
)
def test_refusals(emulate, arguments, message):
    code, _, error = emulate(*arguments, "--seconds", 0.01)
    assert code == 2
    assert message in error


def test_a_busy_port_is_refused(emulate):
    with socket.create_server(("127.0.0.1", 0)) as server:
        assert "another --port" in emulate("quattrocento", "--port", server.getsockname()[1])[2]


def test_faults_are_read_as_people_type_them():
    typed = ["hide-battery", " loss = 0.1", "unplug=3"]
    assert parse_faults(typed, OF_MYO) == Faults(hide_battery=True, loss=0.1, unplug=3.0)


@pytest.mark.parametrize(
    "typed", ["loss", "loss=lots", "loss=2", "loss=nan", "junk=no", "flat=1.5"]
)
def test_a_fault_with_a_wrong_value_is_refused(typed):
    with pytest.raises(UserError, match=f"--fault: .*{typed[:4]}"):
        parse_faults([typed], OF_MYO)
