"""Each Kinova back end with its thread, in real time. Timeouts are long, for a busy computer."""

import contextlib
import time

import pytest

from jaco_controller.arms import open_arm
from jaco_controller.backends.linked_arm import RETRY_AFTER, LinkedArm
from jaco_controller.emulators import arm_emulator
from jaco_controller.emulators.kortex import LOG_IN
from jaco_controller.settings import PASSWORD_VARIABLE
from support.arms import along, needs_kortex_api, settings
from support.waiting import wait_until

KORTEX = pytest.param("kortex", marks=needs_kortex_api)
TIMEOUT = 0.4


@pytest.fixture
def linked(request, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, "admin")
    with arm_emulator(request.param, port=0) as server:
        values = {"kortex.inactivity_timeout": 2.0, "timeout": TIMEOUT}
        chosen = settings(values, arm=request.param, host="127.0.0.1", port=server.port)
        with contextlib.closing(open_arm(chosen)) as arm:
            wait_until(lambda: not fault_of(arm))
            yield arm, server


def fault_of(arm):
    return arm.feedback(time.monotonic()).fault


def set_moving(arm, body):
    since = time.monotonic()
    wait_until(lambda: arm.send(along(2, 0.2), time.monotonic()) or body.moved_at > since + 0.05)


def stopped_at(body):
    wait_until(lambda: time.monotonic() - body.moved_at > 0.3, "the arm to stop")
    return body.moved_at


@pytest.mark.parametrize("linked", ["jaco", KORTEX], indirect=True)
def test_a_hung_control_loop_stops_the_arm_though_the_link_lives_on(linked):
    arm, server = linked
    set_moving(arm, server.device.body)
    hung_at = time.monotonic()
    assert stopped_at(server.device.body) - hung_at < TIMEOUT + 1.0
    wait_until(lambda: not fault_of(arm))


@pytest.mark.parametrize("linked", ["jaco", KORTEX], indirect=True)
def test_a_lost_arm_is_reported_and_connected_to_again(linked):
    arm, server = linked
    server.cut = True
    wait_until(lambda: (fault := fault_of(arm)) and "check its cable" in fault.text)
    assert fault_of(arm).code == "arm_lost"
    server.cut = False
    wait_until(lambda: not fault_of(arm))
    set_moving(arm, server.device.body)
    arm.close()
    closed_at = time.monotonic()
    assert stopped_at(server.device.body) - closed_at < 1.0


@pytest.mark.parametrize("linked", [KORTEX], indirect=True)
def test_a_wrong_password_is_tried_once_and_again_only_on_request(linked, monkeypatch):
    arm, server = linked
    monkeypatch.setenv(PASSWORD_VARIABLE, "mistyped")
    server.hang_up()
    wait_until(lambda: (fault := fault_of(arm)) and "refused the login" in fault.text)
    assert "mistyped" not in fault_of(arm).text
    monkeypatch.setenv(PASSWORD_VARIABLE, "admin")
    time.sleep(3 * RETRY_AFTER)
    assert sum(call == LOG_IN for _, call in server.device.received) == 2
    arm.recover()
    wait_until(lambda: not fault_of(arm))


def test_a_bug_in_the_links_thread_ends_the_controller():
    with (
        contextlib.closing(LinkedArm(lambda: 1 / 0, TIMEOUT)) as arm,
        pytest.raises(ZeroDivisionError),
    ):
        wait_until(lambda: not fault_of(arm))
