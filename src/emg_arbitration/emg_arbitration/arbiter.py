"""Decides what the wearer is asking for: priority, modes, holds and the lock. No ROS."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from emg_arbitration.actions import Action
from emg_arbitration.forearm import Forearm
from emg_arbitration.holds import GestureSequence, Hold
from emg_arbitration.inputs import GestureInput, ImuCheck, ImuInput, InputWatch
from emg_arbitration.mapping import FOREARM_ANGLES, Mapping
from emg_arbitration.settings import ArbiterSettings
from emg_core.recording import REST
from emg_ros.topics import BASE_FRAME

STILL = (0.0,) * 6

# In order of rank: the indices of the forearm's angles, and the name of the control that they give.
FOREARM_RANKS = (((0, 1), "forearm_xy"), ((2,), "forearm_z"))


@dataclass(frozen=True)
class Intent:
    twist: tuple[float, ...] = STILL
    """x, y, z in m/s, then the turns about them in rad/s."""
    frame: str = BASE_FRAME
    gripper: float = 0.0
    home: bool = False
    """True once for each hold of the home gesture."""
    control: str = "none"
    reason: str = ""
    fault: str = ""
    live: bool = True
    neutral: bool = False
    hold_progress: float = 0.0


def spoken(label: str) -> str:
    return label.replace("_", " ")


class Arbiter:
    """Give it each input as it arrives, then call `decide`. Times are monotonic seconds."""

    def __init__(self, mapping: Mapping, settings: ArbiterSettings) -> None:
        self.mapping = replace(mapping, forearm={}) if settings.forearm.imu == "none" else mapping
        self._settings = settings
        self.forearm = Forearm(settings.forearm, settings.side)
        self.locked = False
        self.suspended = ""
        """While not empty, why the wearer's input is ignored."""
        self.gesture = GestureInput(0.0, REST)
        self._set_mode(next(iter(mapping.modes)))
        self._hold = Hold()
        self._lock_sequence = GestureSequence(mapping.lock)
        self._imu_check = ImuCheck()
        self._gesture_watch = InputWatch(
            "gesture", "the EMG has stopped: check the sensor and the recognizer", settings.timeout
        )
        self._imu_watch = InputWatch("IMU", "the IMU has stopped sending", settings.timeout)
        self._outranked_until = -math.inf
        self._must_relax = False

    def on_gesture(self, gesture: GestureInput, now: float) -> None:
        problem = gesture.fault
        if not 0.0 <= gesture.speed <= 1.0:
            problem = "a gesture's speed is not between 0 and 1"
        self._gesture_watch.heard(gesture.stamp, now, problem)
        self.gesture = gesture
        label = REST if problem or self.suspended else gesture.label
        self._hold.update(label, now)
        if self._lock_sequence.completed_by(label, now):
            # Locking is always allowed, but a hand that is busy elsewhere must not unlock.
            self.set_locked(not self.locked or self._forearm_is_away())

    def on_imu(self, sample: ImuInput, now: float) -> None:
        held_out = self._forearm_is_away() and not self.gesture.simulated
        problem = self._imu_check.problem(sample, now, must_tremble=held_out)
        self._imu_watch.heard(sample.stamp, now, problem)
        if not problem:
            self.forearm.update(sample.orientation, now)

    def set_locked(self, locked: bool) -> None:
        self._must_relax |= locked != self.locked
        self.locked = locked

    def learn_band_direction(self) -> str:
        """As `Forearm.learn_direction`. Nothing moves until the forearm is back at neutral."""
        band = self.forearm.learn_direction()
        self._must_relax |= bool(band)
        return band

    def decide(self, now: float) -> Intent:
        if self._forearm_is_away():
            self._outranked_until = now + self._settings.forearm.settle
        intent = self._without_input(now) or self._held_back() or self._from_forearm()
        if intent is None and now >= self._outranked_until:
            return self._from_gesture()
        self._hold.seconds = 0.0
        return intent or Intent(reason="at rest", neutral=self.gesture.label == REST)

    def longest_silence(self, now: float) -> float:
        """Of the inputs that have been heard at all."""
        heard = (self._gesture_watch.arrived, self._imu_watch.arrived)
        return max((now - arrived for arrived in heard if arrived is not None), default=0.0)

    def _forearm_is_away(self) -> bool:
        used = (angle in self.mapping.forearm for angle in FOREARM_ANGLES)
        deflected = any(u and d for u, d in zip(used, self.forearm.deflections, strict=True))
        return bool(self.mapping.forearm) and (deflected or bool(self.forearm.doubt))

    def _without_input(self, now: float) -> Intent | None:
        watches = {"EMG": self._gesture_watch}
        if self.mapping.forearm:
            watches["IMU"] = self._imu_watch
        for watch in watches.values():
            if fault := watch.fault(now):
                return Intent(reason=fault, fault=fault, live=False)
        for name, watch in watches.items():
            if watch.arrived is None:
                return Intent(reason=self.suspended or f"waiting for the {name}", live=False)
        return None

    def _held_back(self) -> Intent | None:
        if self.suspended:
            self._must_relax = True
            return Intent(reason=self.suspended)
        if self.locked:
            sequence = ", ".join(map(spoken, self.mapping.lock))
            reason = f"locked: to unlock, make {sequence}" if sequence else "locked"
            return Intent(reason=reason, neutral=True)
        if self.mapping.forearm and self.forearm.doubt:
            # Coming back, the forearm sweeps through angles that would mean top speed.
            self._must_relax = True
            return Intent(reason=self.forearm.doubt)
        self._must_relax &= self._forearm_is_away() or self._hold.label != REST
        if self._must_relax:
            relax = "bring the forearm to neutral" if self._forearm_is_away() else "relax the hand"
            return Intent(reason=relax)
        return None

    def _from_forearm(self) -> Intent | None:
        for angles, control in FOREARM_RANKS:
            motions = [
                (self.mapping.forearm[FOREARM_ANGLES[angle]], self.forearm.deflections[angle])
                for angle in angles
                if FOREARM_ANGLES[angle] in self.mapping.forearm and self.forearm.deflections[angle]
            ]
            if motions:
                return Intent(self._twist(motions), motions[0][0].frame, control=control)
        return None

    def _from_gesture(self) -> Intent:
        gesture = self.gesture
        if gesture.label == REST:
            reason = f"gesture not accepted: {spoken(gesture.rejection)}"
            return Intent(reason=reason if gesture.rejection else "at rest", neutral=True)
        action = self.actions.get(gesture.label)
        if action is None:
            return Intent(reason=f"{spoken(gesture.label)} does nothing in {self.mode} mode")
        progress = self._hold_progress(action)
        if progress < 1.0:
            return Intent(control="gesture", reason=str(action), hold_progress=progress)
        return self._perform(action, gesture.speed)

    def _hold_progress(self, action: Action) -> float:
        if action.kind in ("move", "close"):
            return 1.0
        holds = self._settings.hold
        needed = {"open": holds.open, "home": holds.home}.get(action.kind, holds.mode)
        return self._hold.seconds / needed

    def _perform(self, action: Action, speed: float) -> Intent:
        if action.kind in ("move", "close", "open"):
            reason = "" if speed else "the contraction is too weak"
            if action.kind == "move":
                twist = self._twist([(action, speed)])
                return Intent(twist, action.frame, control="gesture", reason=reason)
            gripper = speed if action.kind == "close" else -speed
            return Intent(gripper=gripper, control="gesture", reason=reason)
        # A flicker in the gesture that fired this must not start whatever it does next.
        self._must_relax = True
        self._set_mode(self.mapping.mode_after(self.mode, action))
        return Intent(home=action.kind == "home", control="gesture", reason="relax the hand")

    def _set_mode(self, mode: str) -> None:
        self.mode = mode
        self.actions = self.mapping.actions(mode, self._settings.side)

    def _twist(self, motions: Iterable[tuple[Action, float]]) -> tuple[float, ...]:
        twist = list(STILL)
        for action, amount in motions:
            top = self._settings.linear_speed if action.axis < 3 else self._settings.angular_speed
            twist[action.axis] = action.sign * amount * top
        return tuple(twist)
