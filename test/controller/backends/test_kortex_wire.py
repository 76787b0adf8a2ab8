"""What can be checked without Kinova's client."""

import contextlib
import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from jaco_controller.arm import Motion
from jaco_controller.backends.kortex import read_password, units
from jaco_controller.emulators import kortex_wire as wire
from jaco_controller.emulators.kortex import LOG_IN, TWIST, EmulatedKortex
from jaco_controller.emulators.kortex_wire import Fields, Frame, field
from jaco_controller.model.geometry import X, Y, Z, rotate
from jaco_controller.settings import PASSWORD_VARIABLE, KortexSettings
from support.arms import EVERY_AXIS, along, assert_travelled

# As Kinova's client sends it: base frame, linear x 0.1, angular z 10, session 7, message 3.
FROM_THE_CLIENT = bytes.fromhex(
    "07784574526f4b07000000260a140d0000001115030007001d79000210250e000000"
    "120e0803120a0dcdcccc3d3500002041"
)


def test_a_frame_of_the_real_client_is_read_and_written_byte_for_byte():
    (frame,) = wire.take_frames(bytearray(FROM_THE_CLIENT))
    assert frame[:5] == (wire.REQUEST, 7, 3, *TWIST)
    twist = Fields(frame.payload).message(2)
    assert [twist.real(n) for n in range(1, 7)] == pytest.approx([0.1, 0, 0, 0, 0, 10])
    assert frame.encode() == FROM_THE_CLIENT


@given(st.integers(1, 120))
def test_frames_may_be_cut_anywhere(size):
    stream, pending, frames = FROM_THE_CLIENT * 3, bytearray(), []
    for start in range(0, len(stream), size):
        pending += stream[start : start + size]
        frames += wire.take_frames(pending)
    assert b"".join(frame.encode() for frame in frames) == stream


class Connection:
    def __init__(self, timeout_ms=0):
        self.arm, self.replies = EmulatedKortex(), bytearray()
        self.receive = self.arm.connect(self.replies.extend)
        self.call(LOG_IN, field(1, b"admin") + field(3, b"admin") + field(4, timeout_ms))

    def call(self, call, payload, now=0.0, session=1):
        self.receive(Frame(wire.REQUEST, session, 9, *call, payload).encode(), now)
        return wire.take_frames(self.replies)[-1]


def twist_payload(motion):
    numbers = b"".join(map(field, range(1, 7), units.twist_fields(motion).values()))
    return field(1, units.BASE_FRAME) + field(2, numbers)


@given(st.binary(max_size=40), st.sampled_from([LOG_IN, TWIST, (2, 136), (2, 47), (9, 9)]))
def test_a_malformed_payload_is_answered_or_hung_up_on(payload, call):
    with contextlib.suppress(ValueError):
        assert Connection().call(call, payload).message == 9


@pytest.mark.parametrize(("axis", "sign"), EVERY_AXIS)
def test_converted_twists_cover_the_commanded_distance(axis, sign):
    link = Connection()
    before = link.arm.body.pose
    link.call(TWIST, twist_payload(along(axis, sign)))
    link.call(TWIST, bytes.fromhex("0803"), now=1.0)
    link.arm.advance(2.0)
    assert_travelled(before, link.arm.body.pose, along(axis, sign), 1.0)


def test_the_emulated_arm_runs_on_until_its_inactivity_timeout_and_needs_a_session():
    link = Connection(timeout_ms=150)
    assert link.call(TWIST, twist_payload(along(0)), session=5).sub_error == 12
    link.call(TWIST, twist_payload(along(0)))
    link.arm.advance(1.0)
    assert link.arm.body.moved_at == pytest.approx(0.15)


def test_units_and_signs():
    fields = units.twist_fields(Motion((0.1, 0.0, 0.0), (0.0, 0.0, math.pi)))
    assert (fields["linear_x"], fields["angular_z"]) == (0.1, 180.0)
    assert units.gripper_speed(0.5) == -0.5
    assert units.joint_angle(350.0) == pytest.approx(math.radians(-10))
    hand = units.tool_pose((0, 0, 0), (90, 0, 90)).orientation  # a Gen3 at home points along x
    assert rotate(hand, Z) == pytest.approx(X)
    assert rotate(hand, X) == pytest.approx(Y)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_password_comes_from_a_file_or_the_environment(tmp_path, monkeypatch, encoding):
    monkeypatch.setenv(PASSWORD_VARIABLE, "other")
    (tmp_path / "secret").write_bytes("pass wörd\r\n".encode(encoding))
    assert read_password(KortexSettings(password_file=str(tmp_path / "secret"))) == "pass wörd"
    assert read_password(KortexSettings()) == "other"
    monkeypatch.delenv(PASSWORD_VARIABLE)
    with pytest.raises(UserError, match=PASSWORD_VARIABLE):
        read_password(KortexSettings())
    with pytest.raises(UserError, match="must name a file") as error:
        read_password(KortexSettings(password_file="typed-here-by-mistake"))
    assert "mistake" not in str(error.value)


def test_without_the_client_the_message_says_where_to_get_it():
    program = (
        "import sys; sys.modules['kortex_api'] = None; from emg_teleop.cli import main;"
        "sys.argv[1:] = 'run --source none --arm kortex --arm-host 127.0.0.1'.split();"
        "sys.exit(main())"
    )
    result = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True)
    assert result.returncode == 2
    assert "Kinova-kortex2_Gen3_G3L" in result.stderr
    assert "protobuf==3.20.3" in result.stderr
