"""From options, set-ups and parameter files to the nodes' parameters."""

import importlib
import json
import os
from pathlib import Path

import pytest

from emg_core.errors import UserError
from emg_core.files.resources import shipped_names
from emg_core.recordings.tables.table_writer import write_table
from emg_drivers.synthetic import training_recording
from emg_teleop import cli
from emg_teleop.commands import COMMANDS
from support.runs import synthetic_profile


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return synthetic_profile(tmp_path_factory.mktemp("profile"))


@pytest.fixture
def graph(tmp_path):
    def parameters_by_node(command, *arguments):
        args = cli.parse(command, list(map(str, arguments)))
        described = importlib.import_module(f"emg_teleop.commands.{command}").graph_for(
            args, tmp_path
        )
        return {name: spec.parameters for name, spec in described.nodes.items()}

    return parameters_by_node


def test_record_starts_no_arm(graph, tmp_path):
    nodes = graph("record", "--source", "synthetic", "-o", tmp_path / "bag")
    assert list(nodes) == ["source", "recorder"]
    assert nodes["source"]["wait_for"] == ["recorder"]
    assert nodes["recorder"]["end_on_failure"]
    assert nodes["recorder"]["layout"] == "ring:8"


def test_the_page_never_holds_up_the_source(graph, profile):
    nodes = graph("run", "--source", "synthetic", "--profile", profile, "--console", 0)
    assert {"console", "calibrator", "recorder"} < nodes.keys()
    assert nodes["source"]["wait_for"] == ["recognizer", "arbiter", "controller"]


def test_the_arbiter_chooses_the_mapping_and_is_told_of_the_imu(graph, profile):
    run = ("run", "--source", "synthetic", "--profile", profile)
    assert graph(*run)["arbiter"] == {"forearm.expected": True}
    without = graph(*run, "--set", "source.synthetic.imu=false")
    assert without["arbiter"] == {"forearm.expected": False}


def test_a_wearer_brings_their_newest_profile_and_their_record(graph, profile, tmp_path):
    (folder := tmp_path / "profiles" / "Ann").mkdir(parents=True)
    run = ("run", "--source", "synthetic", "--wearer", "ann", "--profile-folder", folder.parent)
    with pytest.raises(UserError, match="calibrate"):
        graph(*run)
    assert "profile" not in graph(*run, "--console", 0)["recognizer"]
    for age, name in enumerate(["broken", "refit", "first"]):
        path = folder / f"{name}.profile"
        path.write_bytes(b"cut short" if name == "broken" else profile.read_bytes())
        os.utime(path, (1000 - age, 1000 - age))
    assert "calibrator" not in graph(*run)
    (folder / "wearer.yaml").write_text("hands_free: true\nside: left\nmapping: own\n")
    (folder / "mapping.yaml").write_text("gestures: {hand_close: close}")
    nodes = graph(*run, "--record", tmp_path / "bag")
    assert nodes["recognizer"]["profile"] == str(folder / "refit.profile")
    assert nodes["arbiter"].keys() == {"wearer", "profile_folder", "forearm.expected"}
    refits = {"wearer": "ann", "side": "left", "profile_folder": str(folder.parent)}
    assert refits.items() <= nodes["calibrator"].items()
    kept = {Path(name).name for name in nodes["recorder"]["attachments"]}
    assert kept == {"refit.profile", "wearer.yaml", "mapping.yaml"}
    assert "calibrator" not in graph(*run, "--no-hands-free")


def test_the_demos_day_is_hands_free_and_has_a_mouth_only_in_simulation(graph):
    nodes = graph("demo", "--day", "--headless")
    assert (nodes["arbiter"]["wearer"], nodes["arbiter"]["hands_free"]) == ("Visitor", True)
    assert len(set(nodes["source"]["synthetic.labels"]) - {"rest"}) == 3
    assert (nodes["controller"]["auto_enable"], "calibrator" in nodes) == ("never", True)
    assert len(nodes["controller"]["drinking.mouth"]) == 3
    real = ("--arm", "topic", "--robot", "moveit_servo", "--allow-simulated-input")
    assert "drinking.mouth" not in graph("demo", "--day", "--headless", *real)["controller"]


def test_options_outrank_the_parameters_of_another_run(graph, profile, tmp_path):
    dumped = {
        "controller": {"arm": "kortex"},
        "recognizer": {"profile": ""},
        "source": {"source": "myo", "wait_for": ["arbiter", "recorder"]},
    }
    content = {f"/{node}": {"ros__parameters": values} for node, values in dumped.items()}
    (dump := tmp_path / "dump.yaml").write_text(json.dumps(content))
    options = ("--source", "synthetic", "--profile", profile, "--arm", "sim")
    nodes = graph("run", *options, "--params-file", dump)
    assert (nodes["controller"]["arm"], nodes["recognizer"]["profile"]) == ("sim", str(profile))
    assert (nodes["source"]["source"], nodes["source"]["wait_for"]) == ("synthetic", ["arbiter"])


def test_a_recording_without_imu_plays_a_forearm_mappings_gestures(graph, profile, tmp_path):
    write_table(training_recording(repetitions=1), table := tmp_path / "plain.csv")
    nodes = graph(
        "run", "--source", f"replay:{table}", "--profile", profile, "--mapping", "myo_imu"
    )
    assert nodes["arbiter"]["forearm.imu"] == "none"


def test_a_sensor_without_imu_needs_another_for_a_forearm_mapping(graph):
    run = ("run", "--source", "quattrocento", "--host", "127.0.0.1", "--console", 0)
    with pytest.raises(UserError, match="no IMU"):
        graph(*run, "--mapping", "myo_imu")
    nodes = graph(*run, "--set", "arbiter.forearm.imu=external")
    assert nodes["arbiter"]["forearm.expected"]


def test_each_way_to_give_a_value_outranks_the_one_before(graph, profile, tmp_path):
    setup, parameters = tmp_path / "setup.yaml", tmp_path / "parameters.yaml"
    setup.write_text(f"source: synthetic\nprofile: {profile}\nparameters: {{source: {{port: 1}}}}")
    parameters.write_text("/**/source:\n  ros__parameters:\n    port: 2\n")
    given = []
    for port, more in enumerate(
        [
            ("--config", setup),
            ("--params-file", parameters),
            ("--port", 3),
            ("--set", "source.port=4"),
        ]
    ):
        given = [*more, *given]
        assert graph("run", *given)["source"]["port"] == port + 1


def test_paths_in_a_set_up_count_from_its_folder(graph, tmp_path):
    (folder := tmp_path / "lab").mkdir()
    synthetic_profile(folder)
    write_table(training_recording(repetitions=1), folder / "day 1.csv")
    (folder / "own.yaml").write_text("gestures: {Hand Close: close}")
    (folder / "setup.yaml").write_text(
        "source: replay:day 1.csv\nprofile: synthetic.profile\nmapping: own.yaml\n"
        "method: hudgins  # only train has a use for this\nrecord: 007\n"
    )
    nodes = graph("run", "--config", folder / "setup.yaml")
    assert nodes["source"]["source"] == f"replay:{folder / 'day 1.csv'}"
    assert nodes["arbiter"]["mapping"] == str(folder / "own.yaml")
    assert nodes["recorder"]["bag"] == str(folder / "007")
    assert str(folder / "setup.yaml") in nodes["recorder"]["attachments"]


def test_case_and_quotation_marks_do_not_matter_in_a_set_up(graph, profile, tmp_path):
    (setup := tmp_path / "setup.yaml").write_text(
        f"source: Synthetic\nprofile: {profile}\narm: SIM\nside: Left\nmapping: Modes\n"
        "select: {day: [1, 2]}\n"
        "parameters: {arbiter: {timeout: '0.1'}, controller: {auto_enable: Never}}\n"
    )
    nodes = graph("run", "--config", setup)
    assert (nodes["arbiter"]["side"], nodes["arbiter"]["timeout"]) == ("left", 0.1)
    assert nodes["controller"] == {"arm": "sim", "auto_enable": "never"}
    assert cli.parse("run", ["--config", str(setup)]).select == ["day=1,2"]


def test_a_set_up_cannot_give_force(tmp_path):
    (setup := tmp_path / "setup.yaml").write_text("source: synthetic\nforce: true\n")
    with pytest.raises(UserError, match="force"):
        cli.parse("run", ["--config", str(setup)])


@pytest.mark.parametrize("name", shipped_names("setup"))
def test_a_shipped_set_up_can_be_tried_in_the_demo(graph, name):
    nodes = graph("demo", "--config", name, "--source", "synthetic", "--headless")
    assert list(nodes) == ["source", "recognizer", "arbiter", "controller"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command):
    assert "--config" in cli.command_parser(command).format_help()
