"""The controller as a process, commanded by a third party's node."""

import json
import math
import signal
import time
from types import SimpleNamespace

import pytest
from emg_teleop_msgs.msg import GripperSpeed, HeldCommand, WearerInfo
from emg_teleop_msgs.srv import ArmAct, PlaceName
from geometry_msgs.msg import TwistStamped
from mcap.reader import make_reader
from sensor_msgs.msg import Joy
from std_msgs.msg import Bool

from emg_ros import arm_topics, topics
from emg_ros.convert import to_stamp
from jaco_controller import topics as own_topics
from jaco_controller.emulators import arm_emulator
from jaco_controller.emulators import kortex as calls
from jaco_controller.emulators.kortex import EmulatedKortex
from jaco_controller.emulators.server import ArmServer
from jaco_controller.settings import PASSWORD_VARIABLE
from support.arms import needs_kortex_api
from support.graph import running_graph
from support.runs import started
from support.waiting import wait_until


def repeat(probe, topic, message):
    """Publishes the message, as the test changes it, until the returned timer is cancelled."""
    publisher = probe.publisher(topic)

    def publish():
        if hasattr(message, "header"):
            message.header.stamp = to_stamp(time.time() - 86400)  # on a clock of its own
        publisher.publish(message)

    return probe.node.create_timer(0.04, publish)


def enable(probe):
    return probe.call("arm/enable", "std_srvs/srv/SetBool", data=True)


@pytest.fixture
def third_party(probe):
    twist, gripper = TwistStamped(), GripperSpeed()
    repeat(probe, topics.CMD_TWIST, twist)
    repeat(probe, topics.CMD_GRIPPER, gripper)
    return SimpleNamespace(twist=twist, gripper=gripper, states=probe.listen(topics.TELEOP_STATE))


def controller(arm="sim", **values):
    parameters = {"controller": {"timeout": 1.0} | values}
    return running_graph(arm=arm, nodes=["controller"], parameters=parameters)


def test_a_third_party_drives_the_simulator_and_a_carer_and_a_switch_outrank_it(probe, third_party):
    states, sent = third_party.states, probe.listen(topics.ARM_TWIST)
    poses, joints = probe.listen(topics.ARM_POSE), probe.listen(topics.JOINT_STATES)
    stick, switch = Joy(axes=[0.0] * 4), Bool()
    repeat(probe, own_topics.CARER_JOY, stick)
    with controller():
        home = poses.wait_for().pose.position.z
        third_party.twist.twist.linear.z, third_party.gripper.speed = 0.03, 1.0
        poses.wait_for(lambda pose: pose.pose.position.z > home + 0.01)
        joints.wait_for(lambda state: state.position[-1] > 0.1)
        states.wait_for(lambda state: state.control == "external" and state.moving)
        stick.axes = [0.3, 0.0, 0.0, 0.0]
        sent.wait_for_new(lambda message: message.twist.linear.x > 0 and not message.twist.linear.z)
        switch.data = True
        repeat(probe, own_topics.STOP_SWITCH, switch)
        assert not states.wait_for(lambda state: state.code == "stop_switch").enabled
        assert "stop switch" in enable(probe).message


def test_a_wearer_enables_and_goes_to_places_and_a_carers_button_undoes_a_helpers_stop(
    probe, third_party, tmp_path
):
    states, guidance = third_party.states, probe.listen(arm_topics.ARM_STATE)
    held, stick = HeldCommand(), Joy(buttons=[0] * 7)
    repeat(probe, arm_topics.CMD_HELD, held)
    repeat(probe, own_topics.CARER_JOY, stick)
    wearer = WearerInfo(hands_free=True, places_file=str(tmp_path / "places.yaml"))
    probe.publisher(arm_topics.ARM_WEARER).publish(wearer)
    drawings = probe.listen(topics.ARM_WORKSPACE)

    acts = probe.node.create_client(ArmAct, arm_topics.WEARER_ACT)
    errands = probe.node.create_client(PlaceName, "arm/go_to")

    def ask(client, **fields):
        wait_until(client.service_is_ready)
        wait_until((answer := client.call_async(client.srv_type.Request(**fields))).done)
        return answer.result()

    with controller(auto_enable="never"):
        guidance.wait_for(lambda state: state.hands_free)
        wait_until(
            lambda: ask(acts, act="enable").success and any(state.enabled for state in states)
        )
        assert ask(acts, act="save", name="desk").success
        assert "desk" in (tmp_path / "places.yaml").read_text()
        drawings.wait_for(lambda drawing: "desk" in json.loads(drawing.data)["places"])
        held.place = "retracted"
        guidance.wait_for(lambda state: state.going_to == "retracted" and not state.at_place)
        held.place = ""
        wait_until(lambda: ask(errands, name="desk").success)
        wait_until(lambda: guidance[-1].at_place == "desk")
        assert probe.call("arm/stop").success
        assert "only a helper" in ask(acts, act="enable").message
        wait_until(lambda: guidance[-1].needs_helper and not states[-1].enabled)
        stick.buttons[6] = 1
        wait_until(lambda: states[-1].enabled)


def test_a_jaco_says_why_it_stands_still_until_it_is_cleared_homed_and_enabled(probe, third_party):
    states = third_party.states
    with (
        arm_emulator("jaco", 0, ["not_homed", "in_fault"]) as server,
        controller("jaco", host="127.0.0.1", port=server.port),
    ):
        assert "Cartesian fault" in states.wait_for(lambda s: s.code == "arm_fault").reason
        server.device.in_fault = False
        wait_until(lambda: enable(probe).success)
        states.wait_for(lambda state: state.enabled and state.code == "not_homed")
        assert server.device.body.moved_at == -math.inf
        assert probe.call("arm/home").success
        states.wait_for_new(lambda state: state.code == "idle")
        third_party.twist.twist.angular.x = 0.1
        wait_until(lambda: server.device.body.moved_at > 0)
        assert probe.call("arm/stop").success
        assert "not at neutral" in enable(probe).message


@needs_kortex_api
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_kortex_run_stops_the_arm_as_it_ends_and_never_tells_the_password(
    probe, third_party, tmp_path, monkeypatch, ending
):
    monkeypatch.setenv(PASSWORD_VARIABLE, secret := "correct-horse-battery")
    bag, arm = tmp_path / "bag", EmulatedKortex(secret)
    options = ["--source", "none", "--nodes", "controller,recorder", "--record", bag]
    options += ["--set", "controller.timeout=2", "--set", "controller.kortex.inactivity_timeout=2"]
    with ArmServer(arm, 0) as server, started("run", *options, *server.options) as run:
        wait_until(lambda: enable(probe).success)
        third_party.twist.twist.linear.z = 0.01
        wait_until(lambda: arm.body.moved_at > 0 and any(bag.glob("*.mcap")))
        names = probe.call("controller/list_parameters", "rcl_interfaces/srv/ListParameters")
        values = probe.call(
            "controller/get_parameters",
            "rcl_interfaces/srv/GetParameters",
            names=names.result.names,
        )
        run.send_signal(ending)
        wait_until(lambda: arm.received[-1][1] == calls.LOG_OUT, "the controller to log out")
        assert arm.received[-2][1] == calls.STOP
        told = run.stdout.read() + str(values)
        wait_until((bag / "metadata.yaml").exists)
    assert "admin" in told
    assert secret not in told + everything_in(bag)


def everything_in(bag):
    with next(bag.glob("*.mcap")).open("rb") as file:
        reader = make_reader(file)
        parts = [message.data for _, _, message in reader.iter_messages()]
        parts += [attachment.data for attachment in reader.iter_attachments()]
    assert parts
    return b"".join(parts).decode("latin-1")
