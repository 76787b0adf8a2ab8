"""A JACO2 as USB sees it: a queue of points, of which it takes one every 10 ms.

The layouts are written out here again, so that a mistake in the back end's does not cancel out.
"""

import math
import struct
from collections import deque
from collections.abc import Callable, Mapping

from jaco_controller.arm import Motion
from jaco_controller.backends.simulator import FINGER_SPEED
from jaco_controller.emulators.body import Body
from jaco_controller.model.geometry import capped, to_moving_xyz, vector

QUEUE_CAPACITY = 2000
TOP_SPEED, TOP_TURN = 0.2, 1.07
REFUSAL = 9999


class EmulatedJaco:
    name = "jaco"
    usual_port = 0

    def __init__(self, robot_type: int = 3, serial: str = "EMULATED") -> None:
        self.environment: Mapping[str, str] = {}
        self.body = Body()
        self.not_homed = self.in_fault = self.in_control = False
        self.fingers_not_ready = self.rotating_frame = False
        self.period = 0.01
        self.refuses: set[int] = set()
        self.queue: deque[tuple[float, ...]] = deque()
        self.received: deque[tuple[float, int]] = deque(maxlen=10_000)
        """Time and id of the newest commands."""
        self._robot_type, self._serial = robot_type, serial
        self._finger_travel = 57.0 if robot_type == 0 else 6800.0
        self._cartesian = self._homing = False
        self._at_home = True
        self._ticked_at = math.nan

    def connect(self, reply: Callable[[bytes], None]) -> Callable[[bytes, float], None]:
        pending = bytearray()

        def receive(data: bytes, now: float) -> None:
            pending.extend(data)
            while len(pending) >= 64:
                reply(self.answer(bytes(pending[:64]), now))
                del pending[:64]

        return receive

    def advance(self, now: float) -> None:
        if math.isnan(self._ticked_at):
            self._ticked_at = now
        while self._ticked_at + self.period <= now:
            start, self._ticked_at = self._ticked_at, self._ticked_at + self.period
            if self._homing:
                if self.body.move_home(start, self._ticked_at):
                    self._homing, self._at_home, self.not_homed = False, True, False
            elif self.queue:
                self.body.move(self._motion(self.queue.popleft()), start, self._ticked_at)

    def answer(self, packet: bytes, now: float) -> bytes:
        self.advance(now)
        command = struct.unpack_from("<H", packet, 4)[0]
        self.received.append((now, command))
        data = None if command in self.refuses else self._perform(command, packet[8:])
        if data is None:
            command, data = REFUSAL, b""
        return (struct.pack("<4H", 1, 1, command, len(data)) + data).ljust(64, b"\0")

    def _perform(self, command: int, data: bytes) -> bytes | None:
        obeys = self.in_control and not self.in_fault
        if command in (302, 303):
            self.in_control = command == 302
        elif command in (47, 49):
            self._cartesian = command == 49
        elif command == 301:
            self.queue.clear()
            self._homing = False
        elif command == 308:
            gap = "4x" if self._robot_type == 8 else ""
            if obeys and self._cartesian and len(self.queue) < QUEUE_CAPACITY:
                self.queue.append(struct.unpack_from(f"<6f{gap}f12x2i", data))
        elif command == 311:
            self._homing, self._cartesian = obeys, False
        else:
            return self._report(command)
        return b""

    def _report(self, command: int) -> bytes | None:
        fingers = [self.body.state.gripper * self._finger_travel] * 3
        if command == 121:
            names = (self._serial.encode(), b"JACO2")
            return struct.pack("<20s20s3Bxi", *names, 0, 0, 6, self._robot_type)
        if command == 104:
            position, orientation = self.body.pose
            return struct.pack("<9f", *position, *to_moving_xyz(orientation), *fingers)
        if command == 105:
            joints = [*map(math.degrees, self.body.state.joints[:6])] + [0.0] * (
                self._robot_type == 8
            )
            return struct.pack(f"<{len(joints) + 3}f", *joints, *fingers)
        if command == 62:
            retract = 6 if self.not_homed else 1 if self._at_home else 5
            flags = [retract, 0, not self.in_control, 0, self.rotating_frame, self.in_fault, 1, 0]
            ready = [not self.fingers_not_ready] * 3
            return bytes([*ready, 0, *flags, self._robot_type, 0, 0])
        if command == 304:
            count = len(self.queue) + self._homing
            return struct.pack("<IfI", count, 100 * count / QUEUE_CAPACITY, QUEUE_CAPACITY)
        return None

    def _motion(self, point: tuple[float, ...]) -> Motion:
        *twist, finger, hand_mode, kind = point
        gripper = finger / self._finger_travel / FINGER_SPEED if hand_mode == 2 else 0.0
        if kind != 7 or self.not_homed or not math.isfinite(sum(twist)):
            return Motion(gripper=gripper)
        self._at_home &= not any(twist)
        angular = self.body.from_hand(capped(vector(twist[3:]), TOP_TURN))
        return Motion(capped(vector(twist[:3]), TOP_SPEED), angular, gripper)
