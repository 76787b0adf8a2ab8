"""What an include starts, worked out without launch."""

import pytest

from emg_core.errors import UserError
from emg_ros.process.reach import DDS_PROFILES, RANGE
from emg_teleop.bringup.claims import claim
from emg_teleop.bringup.launch_arguments import FILES, declared
from emg_teleop.bringup.launch_plan import Surroundings, make_plan
from emg_teleop.bringup.stopwatch import LONGEST_CONNECTING, Stopwatch
from support.runs import synthetic_profile


@pytest.fixture
def plan(tmp_path):
    def make(around=None, file="teleop", **passed):
        return make_plan(FILES[file], passed, around or Surroundings(), tmp_path)

    return make


def controller(plan):
    return plan.graph.nodes["controller"].parameters


@pytest.mark.parametrize(
    ("pushed", "own", "full"),
    [("/robot1", "", "/robot1"), ("/robot1", "a", "/robot1/a"), ("/robot1", "/a", "/a")],
)
def test_a_pushed_namespace_counts_for_nodes_and_parameters(plan, tmp_path, pushed, own, full):
    (file := tmp_path / "own.yaml").write_text(
        f"{full}/controller:\n ros__parameters: {{timeout: 1}}"
    )
    made = plan(Surroundings(namespace=pushed), source="none", namespace=own, params_file=str(file))
    assert (made.graph.namespace, controller(made)["timeout"]) == (full, 1)


def test_the_values_of_neighbours_are_named_and_not_taken(plan, caplog):
    theirs = {"port": "/dev/ttyUSB0", "params_file": "nav.yaml", "allow_simulated_input": "true"}
    made = plan(Surroundings(theirs | {"nodes": "controller"}), source="none")
    assert list(made.graph.nodes) == ["arbiter", "controller"]
    assert controller(made) == {"arm": "sim"}
    assert "allow_simulated_input, nodes, params_file, port" in caplog.text


def test_an_include_that_is_passed_no_source_takes_what_is_around_it(plan):
    made = plan(Surroundings({"source": "none", "nodes": "controller"}), namespace="a")
    assert (list(made.graph.nodes), made.graph.namespace) == (["controller"], "/a")


def test_of_the_global_parameters_only_ours_reach_the_nodes(plan):
    around = Surroundings(global_parameters=[("use_sim_time", True), ("robot_name", "r1")])
    made = plan(around, source="none", rviz="true", frame_prefix="left/")
    assert controller(made) == {"arm": "sim", "use_sim_time": True, "frame_prefix": "left/"}
    assert made.rviz[2:] == ["-f", "left/base", "--ros-args", "-p", "use_sim_time:=true"]


def test_a_real_arm_is_closed_to_the_network_unless_asked_and_says_so(plan, caplog):
    sourced = Surroundings(environment={RANGE: "SUBNET", DDS_PROFILES: "/etc/robot.xml"})
    closed = plan(sourced, source="none", arm="topic", robot="moveit_servo").environment
    assert (closed[RANGE], closed[DDS_PROFILES][-9:]) == ("LOCALHOST", "local.xml")
    assert "Only programs on this computer can reach the arm" in caplog.text
    opened = plan(
        sourced, source="none", arm="topic", robot="moveit_servo", network="true"
    ).environment
    assert not {RANGE, DDS_PROFILES} & opened.keys()
    assert "Every computer on the network can reach the arm" in caplog.text


@pytest.mark.parametrize("name", ["bag", "record"])
def test_both_names_record_and_a_tilde_is_the_home_folder(plan, tmp_path, monkeypatch, name):
    monkeypatch.setenv("HOME", str(tmp_path))
    profile = synthetic_profile(tmp_path)
    nodes = plan(source="synthetic", profile=f"~/{profile.name}", **{name: "~/day"}).graph.nodes
    assert nodes["recognizer"].parameters["profile"] == str(profile)
    assert nodes["recorder"].parameters["bag"] == str(tmp_path / "day")


@pytest.mark.parametrize(
    ("passed", "expected"),
    [
        ({"param_file": "limits.yaml"}, "Did you mean 'params_file'"),
        ({"bag": "one", "record": "two"}, "Give only one"),
        ({"allow_simulated_input": "yes"}, "true or false"),
    ],
)
def test_a_mistaken_argument_is_refused(plan, passed, expected):
    with pytest.raises(UserError, match=expected):
        plan(source="none", **passed)


def test_two_arms_need_two_namespaces_and_should_have_two_frame_prefixes(plan, domain, caplog):
    with claim(plan(source="none", namespace="a").graph):
        with pytest.raises(UserError, match="already running"):
            claim(plan(source="none", namespace="a").graph)
        claim(plan(source="none", namespace="b", frame_prefix="b/").graph).close()
        claim(plan(source="none", namespace="b", description="false").graph).close()
        assert "same frames" not in caplog.text
        claim(plan(source="none", namespace="b").graph).close()
        assert "same frames" in caplog.text


def test_flags_and_points_become_the_commands_options():
    options = {"hands_free": "False", "force": "true", "network": "false", "mouth": "0, -0.4 0.6"}
    words = FILES["teleop"].command_line(options)
    assert words == ["--no-hands-free", "--force", "--mouth", "0", "-0.4", "0.6"]


def test_a_calibration_is_sent_to_the_namespace_of_its_graph(plan, tmp_path):
    passed = {"source": "synthetic", "wearer": "Ann", "profile_folder": str(tmp_path)}
    made = plan(Surroundings(namespace="/robot1"), "calibrate", **passed)
    assert made.helpers["calibrate"][-2:] == ["--namespace=/robot1", "--wearer=Ann"]


@pytest.mark.parametrize("stem", FILES)
def test_every_argument_has_a_description(stem):
    assert {"namespace", "params_file", "config", "rviz"} < declared(stem).keys()
    assert all(declared(stem).values())


def test_seconds_count_from_the_first_sample():
    stopwatch = Stopwatch(["source", "recorder"], now=0)
    stopwatch.follow({"recorder": 1001}, now=100, system_time=1100)
    assert not stopwatch.has_passed(5, now=100)
    stopwatch.follow({"recorder": 1001, "source": 1099}, now=101, system_time=1101)
    assert [stopwatch.has_passed(5, now) for now in (103.9, 104.1)] == [False, True]


def test_seconds_also_end_a_graph_whose_input_never_comes():
    stopwatch = Stopwatch(["arbiter"], now=0)
    passed = [stopwatch.has_passed(5, LONGEST_CONNECTING + now) for now in (4.9, 5.1)]
    assert passed == [False, True]
