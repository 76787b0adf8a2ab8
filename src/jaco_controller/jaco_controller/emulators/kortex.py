"""A Kortex arm as its client sees it, on the simulator's kinematics.

Where an arm's behaviour is unknown this takes the worse case: a twist outlives a closed socket,
until the inactivity timeout, and `Stop` leaves the gripper running.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from jaco_controller.arm import Motion
from jaco_controller.emulators import kortex_wire as wire
from jaco_controller.emulators.body import Body
from jaco_controller.emulators.kortex_wire import Fields, Frame, field, fixed
from jaco_controller.model import kinematics
from jaco_controller.model.geometry import ZERO, scale, to_fixed_xyz, vector
from jaco_controller.settings import PASSWORD_VARIABLE

LOG_IN, LOG_OUT, KEEP_ALIVE, FEEDBACK = (1, 1), (1, 2), (1, 3), (3, 3)
TWIST, GRIPPER, STOP, STOP_ACTION = (2, 121), (2, 136), (2, 112), (2, 50)
EMERGENCY_STOP, CLEAR_FAULTS, SET_SERVOING = (2, 145), (2, 146), (2, 152)
READ_ACTIONS, EXECUTE, SUBSCRIBE, UNSUBSCRIBE = (2, 44), (2, 47), (2, 106), (2, 97)
FAILED, INVALID, UNSUPPORTED, NO_SESSION = 1, 3, 5, 12
BAD_PASSWORD, UNKNOWN_USER, IN_FAULT, WRONG_MODE = 15, 16, 22, 75
MIXED, TOOL, BASE = 1, 2, 3
ENDED, ABORTED, STARTED = 1, 2, 4
HOME_ID = 2
HOME_HANDLE = field(1, HOME_ID) + field(2, 7) + fixed(3, 1)
RETRACT_HANDLE = field(1, 1) + field(2, 7) + fixed(3, 1)
SUBSCRIPTION = 1
LONGEST_STEP = 0.01


class RefusedError(Exception):
    """Holds the sub-error code."""


@dataclass
class Client:
    reply: Callable[[bytes], None]
    session: int = 0
    heard_at: float = 0.0
    halts_after: float = math.inf
    expires_after: float = math.inf
    subscribed: bool = False


class EmulatedKortex:
    name = "kortex"
    usual_port = 10000

    def __init__(self, password: str = "admin") -> None:
        self.environment = {PASSWORD_VARIABLE: password}
        self.body = Body()
        self.in_fault = self.no_home = self.no_gripper = self.low_level = False
        self.shortest_timeout = 0.0
        self.force = ZERO
        self.refuses: set[tuple[int, int]] = set()
        self.received: deque[tuple[float, tuple[int, int]]] = deque(maxlen=10_000)
        """Time, service and function of the newest calls."""
        self._password = password
        self._sessions = 0
        self._driver: Client | None = None
        self._twist = (BASE, ZERO, ZERO)
        self._opening = 0.0
        self._homing = False
        self._time = math.inf

    def connect(self, reply: Callable[[bytes], None]) -> Callable[[bytes, float], None]:
        client, pending = Client(reply), bytearray()

        def receive(data: bytes, now: float) -> None:
            pending.extend(data)
            self.advance(now)
            for frame in wire.take_frames(pending):
                self._answer(client, frame, now)

        return receive

    def advance(self, now: float) -> None:
        start, self._time = self._time, now
        if self._driver is None:
            return
        halts_at = -math.inf if self.in_fault else self._driver.heard_at + self._driver.halts_after
        while start < (end := min(now, halts_at, start + LONGEST_STEP)):
            if not self._homing:
                self.body.move(self._motion(), start, end)
            elif self.body.move_home(start, end):
                self._end_home(ENDED)
            start = end
        if now >= halts_at:
            self._stop()
            self._driver, self._opening = None, 0.0

    def _motion(self) -> Motion:
        frame, linear, angular = self._twist
        linear = self.body.from_hand(linear) if frame == TOOL else linear
        angular = angular if frame == BASE else self.body.from_hand(angular)
        return Motion(linear, scale(angular, math.pi / 180), -self._opening)

    def _answer(self, client: Client, frame: Frame, now: float) -> None:
        call = (frame.service, frame.function)
        self.received.append((now, call))
        if now - client.heard_at > client.expires_after:
            client.session = 0
        client.heard_at = now
        answer = frame._replace(kind=wire.RESPONSE, payload=b"")
        try:
            if call == LOG_IN:
                self._log_in(client, Fields(frame.payload))
            elif not client.session or frame.session != client.session:
                raise RefusedError(NO_SESSION)
            else:
                answer = answer._replace(payload=self._perform(client, call, Fields(frame.payload)))
        except RefusedError as refusal:
            answer = answer._replace(error=3, sub_error=refusal.args[0])
        client.reply(answer._replace(session=client.session).encode())

    def _log_in(self, client: Client, login: Fields) -> None:
        if login.data(1) != b"admin":
            raise RefusedError(UNKNOWN_USER)
        if login.data(3) != self._password.encode():
            raise RefusedError(BAD_PASSWORD)
        if login.integer(4) / 1000 < self.shortest_timeout:
            raise RefusedError(INVALID)
        client.session = self._sessions = self._sessions % 0xFFFF + 1
        client.expires_after = login.integer(2) / 1000 or math.inf
        client.halts_after = login.integer(4) / 1000 or math.inf

    def _perform(self, client: Client, call: tuple[int, int], request: Fields) -> bytes:
        if call in self.refuses:
            raise RefusedError(FAILED)
        if call == FEEDBACK:
            return self._feedback()
        if call == READ_ACTIONS:
            home = b"" if self.no_home else _action(HOME_HANDLE, b"Home", kinematics.HOME)
            return _action(RETRACT_HANDLE, b"Retract", kinematics.RETRACTED) + home
        if call in (SUBSCRIBE, UNSUBSCRIBE):
            client.subscribed = call == SUBSCRIBE
            return field(1, SUBSCRIPTION) if client.subscribed else b""
        if call in (TWIST, GRIPPER, EXECUTE):
            self._command(client, call, request)
        elif call in (STOP, STOP_ACTION):
            self._stop()
        elif call in (EMERGENCY_STOP, CLEAR_FAULTS):
            self.in_fault = call == EMERGENCY_STOP
        elif call == SET_SERVOING:
            self.low_level = request.integer(1) != 2
        elif call == LOG_OUT:
            client.session = 0
        elif call != KEEP_ALIVE:
            raise RefusedError(UNSUPPORTED)
        return b""

    def _command(self, client: Client, call: tuple[int, int], request: Fields) -> None:
        if self.in_fault or self.low_level:
            raise RefusedError(IN_FAULT if self.in_fault else WRONG_MODE)
        if call == GRIPPER:
            speed = request.message(2).message(1).real(2)
            if self.no_gripper or request.integer(1) != 2 or not abs(speed) <= 1:
                raise RefusedError(FAILED)
            self._opening = speed
        elif call == TWIST:
            frame, speeds = request.integer(1), [*map(request.message(2).real, range(1, 7))]
            if frame not in (MIXED, TOOL, BASE) or not math.isfinite(sum(speeds)):
                raise RefusedError(INVALID)
            self._stop()
            self._twist = (frame, vector(speeds[:3]), vector(speeds[3:]))
        elif self.no_home or request.integer(1) != HOME_ID:
            raise RefusedError(INVALID)
        else:
            self._stop()
            self._homing = True
            _notify(client, STARTED)
        self._driver = client

    def _stop(self) -> None:
        self._twist = (BASE, ZERO, ZERO)
        if self._homing:
            self._end_home(ABORTED)

    def _end_home(self, event: int) -> None:
        self._homing = False
        if self._driver:
            _notify(self._driver, event)

    def _feedback(self) -> bytes:
        state = 4 if self.in_fault else 6 if self.low_level else 8 if self._homing else 7
        position, orientation = self.body.pose
        pose = (*position, *map(math.degrees, to_fixed_xyz(orientation)))
        base = field(2, state) + b"".join(map(field, range(13, 19), pose))
        base += b"".join(map(field, range(25, 28), self.force))
        angles = (math.degrees(angle) % 360 for angle in self.body.state.joints[:6])
        gripper = field(18, field(7, field(4, 100.0 * self.body.state.gripper)))
        return (
            field(2, base + fixed(31, self.in_fault))
            + b"".join(field(3, field(4, angle)) for angle in angles)
            + field(4, b"" if self.no_gripper else gripper)
        )


def _action(handle: bytes, name: bytes, joints: Sequence[float]) -> bytes:
    angles = b"".join(
        field(1, field(1, index) + field(2, math.degrees(angle) % 360))
        for index, angle in enumerate(joints)
    )
    return field(1, field(1, handle) + field(2, name) + field(10, field(1, angles)))


def _notify(client: Client, event: int) -> None:
    if client.subscribed:
        payload = field(1, event) + field(2, HOME_HANDLE)
        frame = Frame(wire.NOTIFICATION, client.session, SUBSCRIPTION, *SUBSCRIBE, payload)
        client.reply(frame.encode())
