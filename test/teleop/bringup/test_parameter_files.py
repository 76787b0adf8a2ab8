"""Which sections of a ROS parameter file reach our nodes."""

import json

import pytest
import rclpy
import yaml
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_ros.schema import parameters_of
from emg_teleop.bringup.node_table import NODES
from emg_teleop.bringup.parameter_sources import OF_ONE_RUN, by_node, from_file, from_launch
from emg_teleop.bringup.ros_parameters import sections


def ros(**values):
    return {"ros__parameters": values}


def speed(value):
    return ros(limits={"linear_speed": value})


def speed_in(namespace, content):
    return by_node(content, "file", namespace).get("controller", {}).get("limits.linear_speed")


@pytest.mark.parametrize(
    ("content", "left", "right"),
    [
        ({"/left/controller": speed(0.05), "/right/controller": speed(0.5)}, 0.05, 0.5),
        ({"left": {"controller": speed(0.05)}, "/joy_node": ros(deadzone=0.1)}, 0.05, None),
        ({"/left/**": speed(0.05), "/*/*/controller": speed(0.5)}, 0.05, None),
        ({"/left/controller": speed(0.05), "/**": speed(0.1)}, 0.05, 0.1),
        ({"/**/controller": speed(0.1), "right": {"controller": speed(0.3)}}, 0.1, 0.3),
        ({"controller": speed(0.1), "/right/controller": speed(0.3)}, 0.1, 0.3),
        ({"/controller": speed(0.5), "/base/controller": ros(gain=2)}, None, None),
        (
            {"/**": ros(robot_name="r1", port="/dev/ttyUSB0"), "arm_controller": ros(a=1)},
            None,
            None,
        ),
    ],
)
def test_each_namespace_gets_its_own_limits(content, left, right):
    assert (speed_in("/left", content), speed_in("/right", content)) == (left, right)


def test_limits_that_reach_nobody_are_not_dropped_in_silence(caplog):
    assert speed_in("/", {"/left/controller": speed(0.05)}) is None
    assert "'/left/controller' is not /controller" in caplog.text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"/left/controller": ros(limits={"linear_sped": 0.1})}, "'limits.linear_speed'"),
        ({"/left/controller": ros(top_speed=0.1)}, "unknown parameter 'top_speed'"),
        ({"/left/controler": speed(0.1)}, "Did you mean 'controller'"),
        ({"/**": ros(limits={"speed": 0.1})}, "no node has a parameter 'limits.speed'"),
        ({"/**": ros(keep_out_radius=0.5)}, "'workspace.keep_out_radius'"),
        ({"/**": speed("slow")}, "must be a number"),
        ({"/left/controller": {"ros_parameters": {"timeout": 0.1}}}, "ros_parameters.timeout"),
        ({"/left/controller": ros() | {"timeout": 0.1}}, "indented below 'ros__parameters:'"),
    ],
)
def test_a_slip_that_is_meant_for_one_of_our_nodes_is_refused(content, expected):
    with pytest.raises(UserError, match=expected):
        by_node(content, "file", "/left")


def test_global_parameters_apply_only_where_they_fit(tmp_path, caplog):
    (file := tmp_path / "all.yaml").write_text(json.dumps({"/**": speed(0.1), "amcl": ros(a=1)}))
    pairs = [("use_sim_time", True), ("robot_name", "r1"), ("timeout", 600.0)]
    table = from_launch([*pairs, str(file)], "/")
    assert table["controller"] == {"use_sim_time": True, "limits.linear_speed": 0.1}
    assert "timeout must be between" in caplog.text


@pytest.mark.parametrize("node", NODES)
def test_a_dump_is_read_back_without_what_belonged_to_its_run(node, tmp_path):
    defaults = {each.name: each.default for each in parameters_of(NODES[node].settings_type())}
    values = {name: list(each) if type(each) is tuple else each for name, each in defaults.items()}
    values |= {"use_sim_time": False, "frame_prefix": "", "real_time": True}
    dumped = ros(**values, start_type_description_service=True)
    (path := tmp_path / "dump.yaml").write_text(yaml.dump({f"/left/{node}": dumped}))
    lasting = {name: values[name] for name in values if name not in OF_ONE_RUN.get(node, ())}
    assert from_file(path, "/left") == {node: lasting}


PARTS = st.sampled_from(["left", "right", "*", "**"])
KEYS = st.builds(
    lambda slash, parts, node: slash + "/".join([*parts, node]),
    st.sampled_from(["", "/"]),
    st.lists(PARTS, max_size=2),
    st.sampled_from(["controller", "arbiter", "*", "**"]),
)


def test_sections_match_nodes_as_in_rclpy(probe, tmp_path):
    @given(st.lists(KEYS, min_size=8, unique=True), st.sampled_from(["/", "/left", "/left/right"]))
    def check(keys, namespace):
        content = {key: ros(**{f"p{number}": 1}) for number, key in enumerate(keys)}
        (path := tmp_path / "file.yaml").write_text(json.dumps(content))
        node = rclpy.create_node(
            "controller",
            context=probe.context,
            namespace=namespace,
            cli_args=["--ros-args", "--params-file", str(path)],
            enable_rosout=False,
            start_parameter_services=False,
        )
        theirs = set(node._parameter_overrides)
        node.destroy_node()
        found = (each for each in sections(content, "") if each.matches(namespace, "controller"))
        assert {each.entries[0].name for each in found} == theirs

    check()
