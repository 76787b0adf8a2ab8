"""The real session and Kinova's client against the emulated arm, over TCP in simulated time."""

import contextlib
import itertools
import threading
import time

import pytest

from jaco_controller.arm import STILL, Motion
from jaco_controller.backends.kortex.client import KortexClient
from jaco_controller.backends.kortex.session import KortexSession
from jaco_controller.backends.linked_arm import LinkError, LoginError
from jaco_controller.backends.simulator import PLACES
from jaco_controller.emulators import kortex as calls
from jaco_controller.emulators.kortex import EmulatedKortex
from jaco_controller.emulators.server import HOST, ArmServer
from jaco_controller.settings import KortexSettings
from support.arms import EVERY_AXIS, Clock, along, assert_travelled, needs_kortex_api
from support.waiting import wait_until

pytestmark = needs_kortex_api


class CountingClient(KortexClient):
    def __init__(self, *address):
        super().__init__(*address)
        self.futures = []

    def start(self, *call):
        self.futures.append(super().start(*call))
        return self.futures[-1]


class Bench:
    def __init__(self, server, clock):
        self.server, self.arm, self.clock = server, server.device, clock
        self.client = CountingClient(HOST, server.port)
        self.session = KortexSession(self.client, KortexSettings(), "admin", clock)
        self.arm.received.clear()
        self.client.futures.clear()
        self.unanswered = 0

    def run(self, motion, seconds):
        end = self.clock.now + seconds - 1e-6
        while self.clock.now < end:
            due = self.session.step(motion, self.clock.now)
            self.settle()
            self.clock.now = min(end + 1e-6, due + 1e-9)
        return self.session.feedback

    def settle(self):
        """Simulated time stands still until the arm has had every call, and we its replies."""
        futures, deadline = self.client.futures, time.monotonic() + 30
        while len(self.arm.received) < len(futures) or (
            not self.server.reply_delay and sum(not f.done() for f in futures) > self.unanswered
        ):
            assert time.monotonic() < deadline
            time.sleep(0.0002)
        with self.server.lock, self.client._router.frameHandler.m_mutex:
            pass

    def times_of(self, call):
        return [time for time, sent in self.arm.received if sent == call]


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:

        def start(**state):
            arm, clock = EmulatedKortex(), Clock()
            vars(arm).update(state)
            bench = Bench(stack.enter_context(ArmServer(arm, 0, clock)), clock)
            stack.callback(bench.session.close)
            return bench

        yield start


@pytest.mark.parametrize(("axis", "sign"), EVERY_AXIS)
def test_the_hand_covers_the_commanded_distance_and_angle(connect, axis, sign):
    bench = connect()
    before = bench.arm.body.pose
    bench.run(along(axis, sign), 0.5)
    reported = bench.run(STILL, 0.2).pose
    assert_travelled(before, bench.arm.body.pose, along(axis, sign), 0.5)
    assert_travelled(before, reported, along(axis, sign), 0.5)


def test_a_positive_speed_closes_the_gripper_and_the_stream_goes_on_meanwhile(connect):
    bench = connect()
    before = bench.arm.body.pose
    for gripper, seconds in ((0.0, 0.1), (1.0, 0.6), (0.0, 0.1)):
        bench.run(along(0, gripper=gripper), seconds)
    assert len(bench.times_of(calls.TWIST)) == 32
    assert not bench.times_of(calls.STOP)
    feedback = bench.run(STILL, 0.3)
    assert_travelled(before, feedback.pose, along(0), 0.8)
    assert feedback.gripper == pytest.approx(0.5, abs=0.01)
    assert bench.run(Motion(gripper=-1.0), 0.7).gripper == 0


def test_twists_never_come_faster_than_40_hz_but_a_stop_does_not_wait(connect):
    bench = connect()
    for step in range(102):
        bench.run(along(0, 1 + step / 100), 0.002)
    assert min(b - a for a, b in itertools.pairwise(bench.times_of(calls.TWIST))) >= 0.025
    asked_at = bench.clock.now
    bench.run(STILL, 0.1)
    assert bench.times_of(calls.STOP) == [asked_at]


def test_a_slow_call_does_not_delay_the_stop_nor_do_twists_pile_up(connect):
    bench = connect()
    bench.server.reply_delay = 0.5
    bench.run(along(0), 0.09)
    assert len(bench.times_of(calls.TWIST)) == 1
    asked_at = bench.clock.now
    bench.run(STILL, 0.3)
    assert bench.times_of(calls.STOP)[0] == asked_at
    assert len(bench.times_of(calls.STOP)) > 1
    assert bench.arm.body.moved_at == pytest.approx(asked_at)


@pytest.mark.parametrize("motion", [STILL, along(0)], ids=["a poll", "a twist"])
def test_one_unanswered_call_changes_nothing(connect, motion):
    bench = connect()
    before = bench.arm.body.pose
    bench.server.replies_to_lose = bench.unanswered = 1
    for _ in range(20):
        assert bench.run(motion, 0.025).fault is None
        assert bench.clock.now - bench.session.heard_at < 0.1
    assert_travelled(before, bench.run(STILL, 0.1).pose, motion, 0.5)


def test_no_keep_alive_hides_a_frozen_controller_from_the_arms_own_timeout(connect):
    bench = connect()
    bench.run(along(0, gripper=0.1), 0.1)
    frozen_at, heard = bench.clock.now, len(bench.arm.received)
    time.sleep(0.4)  # Kinova's SessionManager would have spoken twice
    bench.clock.now += 5.0
    wait_until(lambda: bench.arm.body.moved_at > frozen_at)
    with bench.server.lock:
        assert len(bench.arm.received) == heard
        assert bench.arm.body.moved_at - frozen_at <= 0.15


def test_the_way_home_can_be_stopped_and_taken_up_again(connect):
    bench = connect()
    home = bench.arm.body.pose
    bench.run(along(2), 1.0)
    assert not bench.run(Motion(home=1), 0.1).home_ended
    stopped_at = bench.clock.now
    bench.run(STILL, 0.1)
    assert bench.arm.body.moved_at == pytest.approx(stopped_at)
    feedback = bench.run(Motion(home=2), 1.0)
    assert (feedback.home_ended, feedback.home_failure) == (2, "")
    assert feedback.pose.position == pytest.approx(home.position, abs=1e-5)


def test_the_links_the_places_and_the_force_are_known(connect):
    bench = connect(force=(1.0, -2.0, 3.0))
    feedback = bench.run(STILL, 0.1)
    assert (len(feedback.chain_positions), feedback.force) == (6, (1.0, -2.0, 3.0))
    places = {place.name: place.pose.position for place in feedback.places}
    assert places == {own.name: pytest.approx(own.pose.position, abs=1e-5) for own in PLACES}


def test_what_the_arm_lacks_or_refuses_is_named(connect):
    feedback = connect(no_home=True, no_gripper=True).run(Motion(gripper=1.0), 0.1)
    assert "no action named Home" in feedback.cannot_home
    assert "no gripper" in feedback.cannot_grip
    assert feedback.fault is None
    assert "refused" in connect(refuses={calls.EXECUTE}).run(Motion(home=1), 0.1).home_failure
    assert "refused SendTwist" in connect(refuses={calls.TWIST}).run(along(0), 0.1).fault.text


@pytest.mark.parametrize(
    ("state", "words"), [("in_fault", "in a fault"), ("low_level", "low-level")]
)
def test_a_fault_is_named_and_cleared_only_on_request(connect, state, words):
    bench = connect()
    setattr(bench.arm, state, True)
    bench.run(along(0), 0.05)
    assert words in bench.run(STILL, 0.5).fault.text
    bench.session.recover()
    assert bench.run(STILL, 0.1).fault is None


def test_an_arm_that_refuses_to_stop_is_left_to_its_own_timeout(connect):
    bench = connect(refuses={calls.STOP})
    bench.run(along(0), 0.1)
    with pytest.raises(LinkError, match="refused to stop"):
        bench.run(STILL, 0.05)


def test_a_closed_socket_ends_the_clients_thread_quietly(connect, capfd):
    bench = connect()
    threads = threading.active_count()
    bench.server.hang_up()
    wait_until(lambda: threading.active_count() < threads, "the receiving thread to end")
    with pytest.raises(LinkError, match="hung up"):
        bench.session.step(along(0), bench.clock.now)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("state", "words"),
    [({"_password": "other"}, "INVALID_PASSWORD"), ({"shortest_timeout": 1}, "inactivity_timeout")],
)
def test_a_refused_login_names_the_suspect(connect, state, words):
    with pytest.raises(LoginError, match=words):
        connect(**state)
