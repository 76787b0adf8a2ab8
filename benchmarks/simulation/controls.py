"""What the operator steers with: an error-free joystick, or real EMG and a modelled forearm."""

import math
from collections.abc import Iterator, Sequence
from collections.abc import Mapping as Table
from typing import NamedTuple, Protocol

import numpy as np

from benchmarks.simulation.robot import GRIP, TICK, Robot
from benchmarks.simulation.switching import Switching
from emg_arbitration.actions import Action
from emg_arbitration.arbiter import Arbiter, Intent
from emg_arbitration.inputs import GestureInput, ImuInput
from emg_arbitration.mapping import FOREARM_ANGLES, Mapping
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.steering.places import Places
from emg_core.decoder import Decision, Decoder
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_drivers.synthetic import Muscles, RecordedMuscles
from emg_recognition.recognizer import LiveBlock, Recognizer, Report
from emg_ros.topics import BASE_FRAME, TOOL_FRAME
from jaco_controller.model.geometry import from_fixed_xyz

TOP_SPEEDS = (ArbiterSettings.linear_speed,) * 3 + (ArbiterSettings.angular_speed,) * 3
PRACTICE_SECONDS = 3.0
RELIABLE = 0.8
SKIP = 5.0

# The forearm is a model. These are assumptions, not measurements.
FOREARM_LAG = 0.08
AIM_ERROR = math.radians(2.0)
TREMOR = math.radians(0.2)
ROLL_WITH_YAW = 0.3

Effort = tuple[Muscles, float]
"""Where the EMG of one effort comes from, and what to ask of it."""


class Wish(NamedTuple):
    axis: int = 0
    amount: float = 0.0
    """Signed share of top speed."""
    place: str = ""
    """Go there instead."""
    gesture: str = ""
    """Make this instead, as to change mode."""


class Control(Protocol):
    has_modes: bool
    """Another axis costs a change of mode."""
    stopped_at: float
    """When a sound last said that the stroke goes no further."""

    def start_trial(self) -> None: ...

    def prepare(self, wish: Wish) -> Iterator[Wish]:
        """What has to be done first, a tick at a time."""

    def confer(self, robot: Robot, intent: Intent, now: float) -> None: ...

    def expected(self, wish: Wish) -> float:
        """The share of top speed that the operator has learnt to expect for this wish."""

    def step(self, wish: Wish, now: float) -> Intent: ...


class Joystick:
    """Has no delay, error, dead zone, hold or mode."""

    has_modes, stopped_at = False, -math.inf

    def __init__(self, constant: float | None = None) -> None:
        self._constant = constant

    def start_trial(self) -> None:
        """It has no state."""

    def prepare(self, wish: Wish) -> Iterator[Wish]:
        return iter(())

    def confer(self, robot: Robot, intent: Intent, now: float) -> None:
        """It hears nothing from the arm."""

    def expected(self, wish: Wish) -> float:
        return self._constant or abs(wish.amount)

    def step(self, wish: Wish, now: float) -> Intent:
        amount = math.copysign(self.expected(wish), wish.amount) if wish.amount else 0.0
        if wish.axis == GRIP:
            return Intent(gripper=amount)
        twist = [0.0] * 6
        twist[wish.axis] = amount * TOP_SPEEDS[wish.axis]
        return Intent(tuple(twist), BASE_FRAME if wish.axis < 3 else TOOL_FRAME)


def heard(said: Decision | Report, now: float) -> GestureInput:
    fields = (said.label, said.speed, said.rejection, said.fault, True, said.raw_label)
    return GestureInput(now, *fields)


def hear(arbiter: Arbiter, recognizer: Recognizer, block: LiveBlock, now: float) -> None:
    for said in recognizer.push(block):
        arbiter.on_gesture(heard(said, now), now)


class Sensor:
    """The real recognizer and arbiter, fed with recorded EMG."""

    def __init__(
        self, profile: Profile, mapping: Mapping, settings: ArbiterSettings, tick: float = TICK
    ) -> None:
        self.arbiter, self._tick = Arbiter(mapping, settings), tick
        self._recognizer, self._rate, self._index = Recognizer(profile), profile.rate, 0

    def step(self, gesture: str, effort: Effort, angles: Sequence[float], now: float) -> Intent:
        samples = effort[0].emit(gesture, effort[1], round(self._tick * self._rate))
        block = LiveBlock(now, self._index, self._rate, "", samples)
        self._index += len(samples)
        hear(self.arbiter, self._recognizer, block, now)
        yaw, pitch, roll = angles
        self.arbiter.on_imu(ImuInput(now, from_fixed_xyz((roll, -pitch, yaw))), now)
        return self.arbiter.decide(now)


class Wearer:
    """Turns a wish into a forearm angle, or into the gesture and effort that come nearest."""

    def __init__(
        self,
        profile: Profile,
        efforts: Sequence[Effort],
        mapping: Mapping,
        settings: ArbiterSettings,
        seed: int,
    ) -> None:
        self._sensor, self._efforts = Sensor(profile, mapping, settings), efforts
        self._arbiter, self._switching = self._sensor.arbiter, Switching(self._sensor.arbiter)
        self._settings, self._random = settings.forearm, np.random.default_rng(seed)
        self._speeds = {name: _practise(profile, name, efforts) for name in mapping.gestures}
        self._angles, self._aim_error = np.zeros(3), np.zeros(3)
        self._movement: tuple[object, ...] = ()
        self.has_modes = bool(len(mapping.modes) > 1 and not mapping.forearm)
        self.stopped_at = -math.inf

    def start_trial(self) -> None:
        performer = self._arbiter.performer
        performer.set_mode(next(iter(self._arbiter.mapping.modes)))
        performer.places = Places()

    def prepare(self, wish: Wish) -> Iterator[Wish]:
        for gesture in self._switching.towards(_action_for(wish), wish.place):
            yield Wish(gesture=gesture)

    def expected(self, wish: Wish) -> float:
        if self._angle_for(wish):
            return max(abs(wish.amount), 2 * self._settings.hysteresis / self._settings.span)
        gesture, effort = self._choose(wish)
        return self._speeds[gesture][effort] if gesture != REST else abs(wish.amount)

    def step(self, wish: Wish, now: float) -> Intent:
        gesture, effort, aim = wish.gesture or REST, len(self._efforts) // 2, np.zeros(3)
        if wish.place:
            gesture = self._switching.gesture_for(_action_for(wish))
        elif wish.amount and (found := self._angle_for(wish)):
            (angle, sign), forearm = found, self._arbiter.forearm
            edge, full = forearm.dead_zones[angle], forearm.full_angles[angle]
            aim[angle] = math.copysign(
                edge + self.expected(wish) * (full - edge), sign * wish.amount
            )
            aim[2] += ROLL_WITH_YAW * aim[0]
        elif wish.amount:
            gesture, effort = self._choose(wish)
        movement = (wish.axis, np.sign(wish.amount), wish.gesture, wish.place)
        if movement != self._movement:
            self._movement, self._aim_error = movement, self._random.normal(0, AIM_ERROR, 3)
            # Each contraction comes from another place in the recording.
            for muscles in dict(self._efforts):
                if isinstance(muscles, RecordedMuscles):
                    muscles.emit(gesture, 0.0, round(self._random.uniform(0, SKIP) * muscles.rate))
        self._angles += (aim + self._aim_error - self._angles) * (TICK / FOREARM_LAG)
        angles = self._angles + self._random.normal(0, TREMOR, 3)
        intent = self._sensor.step(gesture, self._efforts[effort], angles.tolist(), now)
        if any(event.kind == "limit" for event in self._arbiter.outbox.take_events()):
            self.stopped_at = now
        return intent

    def confer(self, robot: Robot, intent: Intent, now: float) -> None:
        robot.confer(self._arbiter, intent, now)

    def _angle_for(self, wish: Wish) -> tuple[int, int] | None:
        for name, action in self._arbiter.mapping.forearm_in(self._arbiter.mode).items():
            if action.axis == wish.axis:
                return FOREARM_ANGLES.index(name), action.sign
        return None

    def _choose(self, wish: Wish) -> tuple[str, int]:
        """The hand rests if a stray gesture has changed the mode."""
        gesture = self._switching.gesture_for(_action_for(wish))
        if gesture == REST:
            return REST, len(self._efforts) // 2
        speeds = self._speeds[gesture]
        return gesture, min(speeds, key=lambda each: abs(math.log(speeds[each] / abs(wish.amount))))


def _action_for(wish: Wish) -> Action:
    if wish.place:
        return Action("place")
    if wish.axis == GRIP:
        return Action("close" if wish.amount > 0 else "open")
    frame = BASE_FRAME if wish.axis < 3 else TOOL_FRAME
    return Action("move", wish.axis, 1 if wish.amount > 0 else -1, frame)


def _practise(profile: Profile, gesture: str, efforts: Sequence[Effort]) -> Table[int, float]:
    """Mean speed of each effort that is recognized reliably, or else of the best one."""
    count = round(PRACTICE_SECONDS * profile.rate)
    honoured, speeds = [], []
    for muscles, effort in efforts:
        muscles.emit(REST, effort, 1)  # so that each effort is a stroke of its own
        decisions = Decoder(profile).push(muscles.emit(gesture, effort, count), 0)
        given = np.array([each.speed * (each.label == gesture) for each in decisions])
        honoured.append(np.mean(given > 0))
        speeds.append(max(float(given.mean()), 0.01))
    enough = min(RELIABLE, max(honoured))
    return {place: speed for place, speed in enumerate(speeds) if honoured[place] >= enough}
