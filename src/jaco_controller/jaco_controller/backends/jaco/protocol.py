"""The JACO's 64-byte packets."""

import enum
import math
import struct
from typing import NamedTuple

from jaco_controller.model.geometry import Pose, Vector, from_moving_xyz

VENDOR = 0x22CD
PACKET_SIZE = 64
HEADER = struct.Struct("<4H")
REFUSAL = 9999
CARTESIAN_VELOCITY = 7
HAND_STILL, HAND_VELOCITY = 0, 2
AT_HOME, NOT_HOMED = 1, 6
FACTORY_HOME = Pose((0.2123, -0.2572, 0.5096), from_moving_xyz((1.6377, 1.1132, 0.1341)))


class Command(enum.IntEnum):
    """All that can be sent. Other ids rewrite the arm's flash, joint zeros or identity."""

    JOINT_MODE = 47
    CARTESIAN_MODE = 49
    STATUS = 62
    POSE = 104
    JOINTS = 105
    IDENTITY = 121
    ERASE_QUEUE = 301
    START_CONTROL = 302
    STOP_CONTROL = 303
    QUEUE = 304
    POINT = 308
    HOME = 311


QUESTIONS = {Command.STATUS, Command.POSE, Command.JOINTS, Command.IDENTITY, Command.QUEUE}


class Model(NamedTuple):
    name: str
    """As in Kinova's robot descriptions."""
    joints: int = 6
    fingers: int = 3
    finger_travel: float = 6800.0


MODELS = {
    0: Model("j1n6s300", finger_travel=57.0),
    1: Model("m1n6s200", fingers=2),
    2: Model("m1n4s200", joints=4, fingers=2),
    3: Model("j2n6s300"),
    4: Model("j2n4s300", joints=4),
    5: Model("m1n6s200", fingers=2),
    6: Model("j2n6s300"),
    7: Model("j2s6s300"),
    8: Model("j2s7s300", joints=7),
}
"""By robot type."""


class Identity(NamedTuple):
    serial: str
    robot_type: int


class Status(NamedTuple):
    retract_state: int
    in_control: bool
    cartesian_fault: bool
    fingers_ready: tuple[bool, ...] = (True, True, True)
    rotating_frame: bool = False


def packet(command: int, data: bytes = b"") -> bytes:
    """Raises ValueError for an id that is not a `Command`."""
    size = len(data)
    if Command(command) in QUESTIONS:
        size, data = 1, struct.pack("<i", 1)
    return (HEADER.pack(1, 1, command, size) + data).ljust(PACKET_SIZE, b"\0")


def velocity_point(model: Model, linear: Vector, angular: Vector, fingers: float) -> bytes:
    """m/s in the base frame, rad/s in the hand's frame, and steps/s that close when positive."""
    seventh = (0.0,) * (model.joints == 7)
    numbers = (*linear, *angular, *seventh, fingers, fingers, fingers, 0.0)
    hand_mode = HAND_VELOCITY if fingers else HAND_STILL
    point = struct.pack(f"<{len(numbers)}f2i", *numbers, hand_mode, CARTESIAN_VELOCITY)
    return point + bytes(4)  # Kinova's library sends four bytes more than it fills


def read_identity(data: bytes) -> Identity:
    serial = data[:20].partition(b"\0")[0].decode("ascii", "replace").strip()
    return Identity(serial, *struct.unpack_from("<i", data, 44))


def read_status(data: bytes) -> Status:
    """Kinova's QuickStatus, with one byte more after the fingers."""
    fingers = tuple(byte == 1 for byte in data[:3])
    return Status(data[4], data[6] == 0, data[9] != 0, fingers, data[8] == 1)


def read_pose(model: Model, data: bytes) -> tuple[Pose, tuple[float, ...]]:
    """The hand's pose, and each finger from 0 open to 1 closed."""
    x, y, z, *rest = struct.unpack_from("<9f", data)
    steps = rest[3 : 3 + model.fingers]
    fingers = tuple(min(1.0, max(0.0, step / model.finger_travel)) for step in steps)
    return Pose((x, y, z), from_moving_xyz(rest[:3])), fingers


def read_joints(model: Model, data: bytes) -> tuple[float, ...]:
    return tuple(map(math.radians, struct.unpack_from(f"<{model.joints}f", data)))


def read_queue_length(data: bytes) -> int:
    return int.from_bytes(data[:4], "little")
