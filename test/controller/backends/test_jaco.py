"""The real session and pyusb against the emulated arm, in simulated time."""

import errno
import random
import struct
from collections import deque

import pytest
import usb.core

from jaco_controller.arm import STILL, Motion
from jaco_controller.backends.jaco import protocol
from jaco_controller.backends.jaco.session import JacoSession
from jaco_controller.backends.jaco.usb_link import find_arm
from jaco_controller.backends.linked_arm import LinkError
from jaco_controller.emulators.jaco import EmulatedJaco
from jaco_controller.emulators.usb_bus import EmulatedBus
from jaco_controller.settings import JacoSettings
from support.arms import EVERY_AXIS, Clock, along, assert_travelled

POINT, ERASE = 308, 301


class Bench:
    """Also the cable."""

    def __init__(self, arm=None, connect=True):
        self.arm, self.clock = arm or EmulatedJaco(), Clock()
        self.replies, self.packets = deque(), []
        self.late_replies, self.plugged, self.jitter = 0, True, lambda: 0.0
        if connect:
            self.session = JacoSession(*find_arm("", EmulatedBus(self)), JacoSettings(), self.clock)
            self.packets.clear()

    def plug(self):
        """Nothing to open."""

    unplug = plug

    def write(self, packet):
        if not self.plugged:
            raise ConnectionResetError
        self.packets.append(packet)
        self.replies.append(self.arm.answer(packet, self.clock.now))

    def read(self, timeout):
        if self.late_replies or not self.replies:
            self.late_replies = max(0, self.late_replies - 1)
            self.clock.now += timeout
            raise TimeoutError
        return self.replies.popleft()

    def run(self, motion, seconds):
        end = self.clock.now + seconds - 1e-6
        while self.clock.now < end:
            due = self.session.step(motion, self.clock.now)
            self.clock.now = min(end + 1e-6, max(due, self.clock.now) + self.jitter() + 1e-9)
        self.arm.advance(self.clock.now)
        return self.session.feedback

    def times_of(self, command):
        return [time for time, sent in self.arm.received if sent == command]


@pytest.mark.parametrize(("axis", "sign"), EVERY_AXIS)
def test_the_hand_covers_the_commanded_distance_and_angle(axis, sign):
    bench = Bench()
    bench.run(along(3 + (axis + 1) % 3), 0.6)  # so that the hand's frame is not the one at home
    before = bench.run(STILL, 0.1).pose
    bench.run(along(axis, sign), 1.0)
    reported = bench.run(STILL, 0.1).pose
    assert_travelled(before, bench.arm.body.pose, along(axis, sign), 1.0)
    assert_travelled(before, reported, along(axis, sign), 1.0)


@pytest.mark.parametrize("robot_type", protocol.MODELS)
def test_every_model_moves_and_a_positive_speed_closes_its_fingers(robot_type):
    bench = Bench(EmulatedJaco(robot_type))
    before = bench.arm.body.pose
    bench.run(along(2, gripper=1.0), 1.0)
    feedback = bench.run(STILL, 0.2)
    assert_travelled(before, feedback.pose, along(2), 1.0)
    assert bench.arm.body.state.gripper == pytest.approx(0.6, abs=0.012)
    assert feedback.gripper == pytest.approx(0.6, abs=0.012)
    assert len(feedback.joints) == len(feedback.joint_names)
    assert feedback.joints[:4] == pytest.approx(bench.arm.body.state.joints[:4], abs=1e-5)
    assert bench.run(Motion(gripper=-1.0), 1.2).gripper == 0


def test_a_point_is_laid_out_as_kinovas_library_does():
    point = protocol.velocity_point(protocol.MODELS[3], (1, 2, 3), (4, 5, 6), 7)
    packet = protocol.packet(POINT, point)
    assert struct.unpack("<4H10f2i8x", packet) == (
        1,
        1,
        308,
        52,
        1,
        2,
        3,
        4,
        5,
        6,
        7,
        7,
        7,
        0,
        2,
        7,
    )


def test_only_the_listed_commands_can_be_sent():
    assert not {0, 2, 12, 13, 14, 45, 52, 61, 65, 66, 600} & set(protocol.Command)
    bench = Bench(connect=False)
    link, _ = find_arm("", EmulatedBus(bench))
    for command in set(range(1000)) - set(protocol.Command):
        with pytest.raises(ValueError, match="not a valid Command"):
            link.ask(command)
    assert len(bench.packets) == 1


def test_late_wake_ups_do_not_make_the_stream_drift():
    bench, chance = Bench(), random.Random(0)
    bench.jitter = lambda: chance.uniform(0, 0.004)
    bench.run(Motion(gripper=1.0), 10.0)
    assert len(bench.times_of(POINT)) == 1000


def test_neither_frequent_changes_nor_a_pause_make_points_come_faster():
    bench = Bench()
    for step in range(1000):
        bench.run(Motion(gripper=0.5 + step % 2 / 2), 0.001)
        bench.clock.now += 0.1 * (step == 500)
        assert len(bench.arm.queue) <= 2
    assert len(bench.times_of(POINT)) <= 101


def test_the_queue_of_an_arm_with_a_slow_clock_does_not_grow():
    bench = Bench()
    bench.arm.period = 0.0105
    bench.run(Motion(gripper=1.0), 10.0)
    assert len(bench.arm.queue) <= 4


def test_the_fingers_ride_in_the_stream_without_disturbing_it():
    bench = Bench()
    before = bench.arm.body.pose
    for gripper in (0.0, 1.0, 0.0, -1.0, 0.0):
        bench.run(along(0, gripper=gripper), 0.2)
    assert len(bench.times_of(ERASE)) == 1  # on connecting
    assert len(bench.times_of(POINT)) == 100
    assert_travelled(before, bench.arm.body.pose, along(0), 1.0)


def test_a_stop_erases_the_queue_and_sends_zeros_at_once():
    bench = Bench()
    bench.run(along(0), 0.203)
    bench.arm.queue.extend([bench.arm.queue[-1]] * 500)
    bench.packets.clear()
    stopped_at = bench.clock.now
    bench.run(STILL, 1.0)
    assert [struct.unpack_from("<H", each, 4)[0] for each in bench.packets[:2]] == [ERASE, POINT]
    assert not any(bench.packets[1][8:52])
    assert bench.arm.body.moved_at <= stopped_at


def test_one_late_reply_is_passed_over():
    bench = Bench()
    for _ in range(7):
        bench.late_replies = 1
        feedback = bench.run(along(0), 0.11)
    assert feedback.fault is None
    assert feedback.pose.position == pytest.approx(bench.arm.body.pose.position, abs=0.002)
    assert bench.clock.now - bench.session.heard_at < 0.03


def test_a_slow_arm_holds_a_stop_up_for_one_call_at_most_and_the_stop_is_repeated():
    bench = Bench()
    bench.run(along(0), 0.1)
    bench.late_replies, began = 4, bench.clock.now
    bench.session.step(along(0), began + 1e-6)
    bench.run(STILL, 0.3)
    assert bench.times_of(ERASE)[1] - began <= 0.026
    assert len(bench.times_of(ERASE)) > 2


def test_an_unplugged_arm_is_noticed_at_rest():
    bench = Bench()
    bench.plugged = False
    with pytest.raises(LinkError, match="gone from USB"):
        bench.run(STILL, 0.05)


def test_an_arm_that_was_not_homed_says_so_and_moves_once_it_is():
    arm = EmulatedJaco()
    arm.not_homed = True
    bench = Bench(arm)
    assert bench.run(along(0), 0.2).hindrance.code == "not_homed"
    feedback = bench.run(Motion(home=1), 0.6)
    assert (feedback.home_ended, feedback.home_failure, feedback.hindrance) == (1, "", None)
    bench.run(along(0), 1.0)
    assert_travelled(feedback.pose, arm.body.pose, along(0), 1.0)


def test_the_way_home_can_be_stopped_and_taken_up_again():
    bench = Bench()
    home = bench.arm.body.pose
    bench.run(along(2), 2.0)
    assert not bench.run(Motion(home=1), 0.2).home_ended
    stopped_at = bench.clock.now
    bench.run(STILL, 0.5)
    assert stopped_at - 0.02 < bench.arm.body.moved_at <= stopped_at
    assert bench.run(Motion(home=2), 2.0).home_ended == 2
    assert bench.arm.body.pose.position == pytest.approx(home.position)


@pytest.mark.parametrize(
    ("name", "bad", "good", "words"),
    [
        ("in_fault", True, False, "Cartesian fault"),
        ("rotating_frame", True, False, "rotating frame"),
        ("in_control", False, False, "own joystick"),
        ("refuses", {POINT}, set(), "refused the command POINT"),
    ],
)
def test_a_fault_of_the_arm_is_named_and_recovered_from(name, bad, good, words):
    bench = Bench()
    setattr(bench.arm, name, bad)
    assert words in bench.run(along(0), 0.08).fault.text
    setattr(bench.arm, name, good)
    bench.session.recover()
    assert bench.run(STILL, 0.2).fault is None


def test_the_status_bytes_lie_as_in_kinovas_quick_status():
    status = protocol.read_status(bytes([1, 0, 1, 9, 5, 0, 0, 1, 1, 0, 1, 1, 3, 0, 0]))
    assert status == (5, True, False, (True, False, True), True)


def test_fingers_that_are_not_ready_are_named():
    bench = Bench()
    assert bench.session.feedback.cannot_grip == ""
    bench.arm.fingers_not_ready = True
    assert "not initialised" in bench.run(STILL, 0.2).cannot_grip


def test_the_links_are_known_and_home_is_where_the_arm_says_it_is():
    arm = EmulatedJaco()
    arm.body.move(along(2), 0.0, 1.0)  # as if its owner had given it another home
    bench, home = Bench(arm), arm.body.pose
    feedback = bench.run(along(0), 0.5)
    assert feedback.chain_positions == pytest.approx(arm.body.state.chain_positions, abs=0.03)
    assert feedback.places[0].pose.position == pytest.approx(home.position)
    assert Bench(EmulatedJaco(robot_type=8)).session.feedback.chain == ()


def test_closing_stops_the_arm_and_hands_control_back():
    bench = Bench()
    bench.run(Motion(home=1), 0.005)
    bench.session.close()
    assert not bench.arm.in_control
    assert struct.unpack_from("<H", bench.packets[-2], 4)[0] == POINT


def test_one_of_several_arms_is_chosen_by_its_serial_number():
    arms = [EmulatedJaco(3, "A"), EmulatedJaco(8, "B"), EmulatedJaco(99, "C")]
    bus = EmulatedBus(*(Bench(arm, connect=False) for arm in arms))
    assert find_arm("B", bus)[1].joints == 7
    for serial, words in (
        ("", "jaco.serial"),
        ("D", "A, which is not D"),
        ("C", "unknown type 99"),
    ):
        with pytest.raises(LinkError, match=words):
            find_arm(serial, bus)
    with pytest.raises(LinkError, match="no JACO is on USB"):
        find_arm("", EmulatedBus())


def test_a_missing_permission_names_its_remedy():
    class Forbidden(EmulatedBus):
        def open_device(self, cable):
            raise usb.core.USBError("Access denied", errno=errno.EACCES)

    with pytest.raises(LinkError, match="udev rule"):
        find_arm("", Forbidden(Bench(connect=False)))
