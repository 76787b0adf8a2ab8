"""Each mistake gives one message, before any node starts."""

import pytest

from emg_core.recordings.bags.writer import write_bag
from emg_core.recordings.tables.table_writer import write_table
from emg_drivers.synthetic import training_recording
from emg_teleop import cli
from emg_teleop.bringup.supervisor import Supervisor
from support.runs import synthetic_profile


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    synthetic_profile(folder)
    write_table(training_recording(repetitions=1), folder / "ring.csv")
    write_table(training_recording("ring:6", repetitions=1), folder / "six.csv")
    write_table(training_recording(rate=500, repetitions=1), folder / "fast.csv")
    write_bag(training_recording(repetitions=1), folder / "bag")
    (folder / "typo.yaml").write_text("gestures:\n  hand_clos: close\n")
    (folder / "action.yaml").write_text("gestures:\n  hand_close: clsoe\n")
    (folder / "setup.yaml").write_text("source: synthetic\nmaping: modes\n")
    (folder / "deep.yaml").write_text("parameters:\n  arbiter:\n    hold:\n      opn: 1\n")
    return folder


RUN = "run --source synthetic --profile synthetic.profile"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("rnu", "Did you mean 'run'?"),
        ("run", "--source"),
        ("run --sorce myo", "Did you mean '--source'?"),
        ("run --source synthetic --wearer Ann", "emg-teleop calibrate"),
        ("control recentr", "Did you mean 'recentre'?"),
        ("control go", "name the place"),
        ("control stop now", "takes nothing"),
        ("control set fast", "NAME=VALUE"),
        ("run --source synthetic", "needs a profile"),
        ("run --source synthetic --profile absent.profile", "absent.profile"),
        ("run --source synthetic --profile ring.csv", "ring.csv"),
        (f"{RUN} --source mio", "Did you mean 'myo'?"),
        (f"{RUN} --source replay:absent.csv", "absent.csv"),
        (f"{RUN} --source replay:six.csv", "6 channels"),
        (f"{RUN} --source replay:fast.csv", "500"),
        (f"{RUN} --source quattrocento", "--host"),
        (f"{RUN} --mapping typo.yaml", "Did you mean 'hand_close'?"),
        (f"{RUN} --mapping action.yaml", "line 2: hand_close: unknown action 'clsoe'"),
        (f"{RUN} --mapping mode", "Did you mean 'modes'?"),
        (f"{RUN} --arm jacko", "Did you mean 'jaco'?"),
        (f"{RUN} --arm topic --robot moveit_servo", "--allow-simulated-input"),
        (f"{RUN} --record bag", "--force"),
        (f"{RUN} --record . --force", "never overwritten"),
        (f"{RUN} --source replay:bag --record bag --force", "being replayed"),
        (f"{RUN} --seconds -1", "above 0"),
        (f"{RUN} --frame-prefix /left", "such as left/"),
        (f"{RUN} --namespace 9a", "no ROS namespace"),
        (f"{RUN} --set arbiter.linear_speed=9", "between 0.001 and 2.0"),
        (f"{RUN} --set arbiter.linear_speed=nan", "between 0.001 and 2.0"),
        (f"{RUN} --set arbiter.sid=left", "Did you mean 'side'?"),
        (f"{RUN} --channels 1-4", "picks from a recording"),
        ("run --config deep.yaml", "line 4: arbiter: unknown parameter 'hold.opn'"),
        (f"{RUN} --set side", "NODE.NAME=VALUE"),
        (f"{RUN} --nodes arbiter,controler", "Did you mean 'controller'?"),
        ("run --config setup.yaml", "line 2: unknown key 'maping'. Did you mean 'mapping'?"),
        ("demo --source replay:ring.csv", "--profile"),
    ],
)
def test_refusal(files, monkeypatch, capsys, command, expected):
    monkeypatch.chdir(files)
    monkeypatch.setattr(Supervisor, "start_node", lambda *_: pytest.fail("a node was started"))
    assert cli.main(command.split()) == 2
    message = capsys.readouterr().err
    assert message.count("error:") == 1
    assert expected in message
