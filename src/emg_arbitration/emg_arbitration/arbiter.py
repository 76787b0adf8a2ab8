"""Decides what the wearer is asking for: priority, modes, holds and the lock. No ROS."""

import math

from emg_arbitration.actions import AT_ONCE, Action, spoken
from emg_arbitration.forearm import Forearm, Quaternion
from emg_arbitration.holds import GestureSequence, Hold, Press, Presses
from emg_arbitration.inputs import (
    ArmReport,
    GestureInput,
    ImuCheck,
    ImuInput,
    InputWatch,
    is_rotation,
)
from emg_arbitration.mapping import FOREARM_ANGLES, FOREARM_DIRECTIONS, Mapping
from emg_arbitration.settings import ArbiterSettings
from emg_arbitration.steering.efforts import REFIT_WORDS
from emg_arbitration.steering.intent import STILL, Intent, Outbox
from emg_arbitration.steering.lock import Controls, Lock
from emg_arbitration.steering.mishaps import Stroke
from emg_arbitration.steering.performer import RELAX, Performer
from emg_core.recording import REST

__all__ = ["FOREARM_RANKS", "STILL", "Arbiter", "Intent", "spoken"]

# In order of rank: the indices of the forearm's angles, and the name of the control that they give.
FOREARM_RANKS = (((0, 1), "forearm_xy"), ((2,), "forearm_z"))

CHAIR_TIMEOUT = 0.3
"""Odometry often comes at 10 Hz."""
HOME_CONFIRMED_WITHIN = 0.5
QUIET_BEFORE_REVERSING = 0.25
"""Sooner after another gesture, a tap may be the muscles that bring the hand back."""
LAY_DOWN = "lay the forearm where it rests"
STROKE_SPENT = "one stroke goes no further: bring the forearm back to go on"


class Arbiter:
    """Give it each input as it arrives, then call `decide`. Times are monotonic seconds.

    What happens only once, such as a sound or a request to enable the arm, waits in `outbox`.
    """

    def __init__(self, mapping: Mapping, settings: ArbiterSettings) -> None:
        self.mapping, self._settings = _usable(mapping, settings), settings
        self.outbox = Outbox()
        self.forearm = Forearm(settings.forearm, settings.side)
        self.performer = Performer(self.mapping, settings, self.outbox)
        controls = Controls(self._recentre, self.performer.enter, self.outbox)
        self.lock = Lock(self.mapping, settings, controls)
        self.suspended = ""
        """While not empty, why the wearer's input is ignored."""
        self.source_ended = ""
        """Once not empty, why the inputs have fallen silent."""
        self.gesture = GestureInput(0.0, REST)
        self._hold, self._forearm_hold, self._presses = Hold(), Hold(), Presses()
        self._stroke, self._imu_check = Stroke(), ImuCheck()
        self._gesture_watch = InputWatch(
            "gesture", "the EMG has stopped: check the sensor and the recognizer", settings.timeout
        )
        self._imu_watch = InputWatch("IMU", "the IMU has stopped sending", settings.timeout)
        self._chair_watch = InputWatch(
            "chair", "the chair has stopped sending", max(settings.timeout, CHAIR_TIMEOUT)
        )
        self._outranked_until = self._sent_home_at = -math.inf
        self._must_relax = self._homing = False
        self._used_up: Press | None = None
        self._sender_home = self._doubt = ""
        self.uses_imu = self.mapping.uses_imu
        self._follow_mode()

    @property
    def mode(self) -> str:
        return self.performer.mode

    @property
    def actions(self) -> dict[str, Action]:
        return self.performer.actions

    @property
    def locked(self) -> bool:
        return self.lock.locked

    @locked.setter
    def locked(self, locked: bool) -> None:
        self.lock.locked = locked

    def configure(self, mapping: Mapping, settings: ArbiterSettings) -> None:
        """Unless only speeds have changed, nothing moves until the wearer is at rest."""
        mapping, before = _usable(mapping, settings), self._settings
        alike = ("side", "hands_free", "forearm")
        same = all(getattr(before, name) == getattr(settings, name) for name in alike)
        self._settings = self.performer.settings = settings
        if same and mapping == self.mapping:
            return
        keeps_mode = mapping.name == self.mapping.name and self.mode in mapping.modes
        self.mapping = self.performer.mapping = mapping
        self.performer.set_mode(self.mode if keeps_mode else next(iter(mapping.modes)))
        self.forearm.configure(settings.forearm, settings.side)
        self.lock.configure(mapping, settings)
        if mapping.uses_imu and not self.uses_imu:
            self.forearm.recenter()  # the forearm has been free to lie anywhere
        self.uses_imu, self._must_relax = mapping.uses_imu, True
        self.forearm.refresh()
        self._follow_mode()

    def on_gesture(self, gesture: GestureInput, now: float) -> None:
        problem = gesture.fault
        if not 0.0 <= gesture.speed <= 1.0:
            problem = "a gesture's speed is not between 0 and 1"
        after_fault = self._gesture_watch.fault(now)
        self._gesture_watch.heard(gesture.stamp, now, problem)
        self.gesture = gesture
        trusted = not (self.suspended or after_fault or self._gesture_watch.fault(now))
        label = gesture.label if trusted else REST
        self._hold.update(label, now)
        self.performer.notice(gesture, now)
        if not trusted:
            self.lock.interrupt()
            self._presses = Presses()
            return
        before = (self.locked, self.lock.menu)
        self.lock.update(gesture, now, steady=self.forearm.steady)
        ended = self._presses.update(label, now, relaxed=gesture.relaxed)
        if before != (self.locked, self.lock.menu):
            self._must_relax, self._used_up = True, self._presses.current
            self._follow_mode()
            self._end_homing(before[0] != self.locked)
        elif ended and self._reverses(ended):
            self.performer.reverse()

    def on_imu(self, sample: ImuInput, now: float) -> None:
        held_out = self.forearm.away and not self.gesture.simulated and not self.locked
        problem = self._imu_check.problem(sample, now, must_tremble=held_out)
        self._imu_watch.heard(sample.stamp, now, problem)
        if not problem:
            self.forearm.update(sample.orientation, now, sample.acceleration)

    def on_chair(self, stamp: float, orientation: Quaternion, now: float) -> None:
        valid = is_rotation(orientation)
        problem = "" if valid else "the chair's orientation is not a valid rotation"
        self._chair_watch.heard(stamp, now, problem)
        if valid:
            self.forearm.chair.update(orientation, now)

    def on_arm(self, report: ArmReport, now: float) -> None:
        before, self.performer.arm = self.performer.arm, report
        self.performer.places.known, self.lock.arm_enabled = report.places, report.enabled
        if report.homing and not before.homing:
            self._homing = True
        elif not report.homing and now - self._sent_home_at > HOME_CONFIRMED_WITHIN:
            self._homing = False

    def set_locked(self, locked: bool) -> None:
        """Unlocking takes a new neutral, where the forearm is level enough."""
        if locked != self.locked:
            self._must_relax = True
            self.lock.interrupt()
            self.lock.set_locked(locked)
            self._end_homing(True)
            if not locked:
                self.forearm.recenter()

    def learn_band_direction(self) -> str:
        """As `Forearm.learn_direction`. Nothing moves until the forearm is back at neutral."""
        band = self.forearm.learn_direction()
        self._must_relax |= bool(band)
        return band

    def decide(self, now: float) -> Intent:
        if self.forearm.away:
            self._outranked_until = now + self._settings.forearm.settle
        else:
            self._stroke = Stroke()
        self._watch_homing()
        intent = self._without_input(now) or self._held_back()
        if intent is None and self.forearm.away:
            self._hold.seconds = 0.0
            return self._from_forearm(now)
        self._forearm_hold.reset()
        if intent is None and now >= self._outranked_until:
            return self._from_gesture(now)
        self._hold.seconds = 0.0
        return intent or Intent(reason="at rest", neutral=self.gesture.label == REST)

    def longest_silence(self, now: float) -> float:
        """Of the inputs that have been heard at all."""
        heard = (self._gesture_watch.arrived, self._imu_watch.arrived if self.uses_imu else None)
        return max((now - arrived for arrived in heard if arrived is not None), default=0.0)

    def _follow_mode(self) -> None:
        self.forearm.used = self.mapping.angles_used(self.mode)

    def _recentre(self) -> str:
        if not self.uses_imu:
            return ""
        if not self.forearm.steady:
            return "hold the forearm still, so that neutral can be taken"
        if self._is_busy_elsewhere():
            return f"{LAY_DOWN}, so that neutral can be taken"
        return self.forearm.recenter()

    def _is_busy_elsewhere(self) -> bool:
        """A chair turns and a seat creeps, but only the wearer lifts or rolls the forearm briskly.

        The menu is deliberate enough to take any neutral.
        """
        return self.uses_imu and any(self.forearm.deflections[1:]) and not self.lock.hands_free

    def _reverses(self, press: Press) -> bool:
        tapped = press.seconds >= GestureSequence.SHORTEST and press.span < self._settings.hold.mode
        free = not (self._must_relax or self.locked or self.lock.menu or press is self._used_up)
        deliberate = press.fresh and press.quiet_before >= QUIET_BEFORE_REVERSING
        return press.label == self.mapping.reverse and tapped and free and deliberate

    def _without_input(self, now: float) -> Intent | None:
        watches = {"EMG": self._gesture_watch}
        if self.uses_imu:
            watches["IMU"] = self._imu_watch
            if self._settings.forearm.reference != "none":
                watches["chair"] = self._chair_watch
        for watch in watches.values():
            if fault := watch.fault(now):
                fault = self.source_ended or fault
                return Intent(reason=fault, fault=fault, live=False)
        for name, watch in watches.items():
            if watch.arrived is None:
                return Intent(reason=self.suspended or f"waiting for the {name}", live=False)
        return None

    def _watch_homing(self) -> None:
        """Whatever the wearer does next ends the way home, and is then used up."""
        gesture, pointing = self._hold.label, self.forearm.away and not self.locked
        if self._sender_home in FOREARM_DIRECTIONS:
            still_sending, pointing = pointing, False
        else:
            still_sending = gesture == self._sender_home or self._unfinished()
        self._end_homing(pointing or gesture not in (REST, self._sender_home))
        if not still_sending:
            self._sender_home = ""

    def _end_homing(self, asked: bool) -> None:
        if asked and self._homing:
            self._homing, self._must_relax = False, True
            self._used_up = self._presses.current
            self.outbox.ask("halt")

    def _held_back(self) -> Intent | None:
        if self.suspended:
            self._must_relax = True
            return Intent(reason=self.suspended)
        neutral = self.locked or (self.gesture.label == REST and not self.forearm.away)
        if menu := self.lock.menu:
            reason = f"{spoken(menu.item)}? {self.lock.menu_words}"
            return Intent(reason=reason, neutral=neutral, hold_progress=min(1.0, menu.progress))
        if self.lock.hands_free and not self.lock.arm_enabled:
            # Else the efforts that ask for a refit would leave the wearer in another mode.
            self._must_relax = True
            reason = f"to enable the arm, {self.lock.pattern_words}"
            return Intent(reason=reason if neutral else self._way_to_rest(), neutral=neutral)
        if self.locked:
            pattern = self.lock.pattern_words
            first = f"{LAY_DOWN} and " if self._is_busy_elsewhere() else ""
            reason = f"locked: to unlock, {first}{pattern}" if pattern else "locked"
            return Intent(reason=reason, neutral=True)
        doubt = self.forearm.doubt if self.forearm.used else ""
        if doubt and not self._doubt:
            self.outbox.tell("limit", doubt.partition(":")[0])
        self._doubt = doubt
        if doubt:
            # Coming back, the forearm sweeps through angles that would mean top speed.
            self._must_relax = True
            return Intent(reason=doubt)
        self._must_relax &= self.forearm.away or self._hold.label != REST or self._unfinished()
        return Intent(reason=self._way_to_rest()) if self._must_relax else None

    def _way_to_rest(self) -> str:
        return "bring the forearm to neutral" if self.forearm.away else RELAX

    def _unfinished(self) -> bool:
        """A gesture that has done its work is still being made, though it may be rejected."""
        return self._used_up is not None and self._used_up is self._presses.current

    def _forearm_direction(self) -> str:
        """The furthest deflected of the directions that this mode maps as it does gestures."""
        amounts = {
            name: self.forearm.deflections[angle] * sign
            for name, (angle, sign) in FOREARM_DIRECTIONS.items()
            if name in self.actions
        }
        return max([REST, *amounts], key=lambda name: amounts.get(name, 0.0))

    def _from_forearm(self, now: float) -> Intent:
        steering, deflections = self.mapping.forearm_in(self.mode), self.forearm.deflections
        for angles, control in FOREARM_RANKS:
            motions = [
                (steering[FOREARM_ANGLES[angle]], deflections[angle])
                for angle in angles
                if FOREARM_ANGLES[angle] in steering and deflections[angle]
            ]
            if motions:
                self._forearm_hold.reset()
                twist = self.performer.twist(motions)
                return self._limited(Intent(twist, motions[0][0].frame, control=control), now)
        direction = self._forearm_direction()
        self._forearm_hold.update(direction, now)
        if direction == REST:
            return Intent(reason=f"the forearm does nothing that way in {self.mode} mode")
        angle = FOREARM_DIRECTIONS[direction][0]
        control = next(control for angles, control in FOREARM_RANKS if angle in angles)
        intent = self._perform(direction, abs(deflections[angle]), self._forearm_hold, control, now)
        return self._limited(intent, now)

    def _limited(self, intent: Intent, now: float) -> Intent:
        settings, was_spent = self._settings.forearm, self._stroke.spent
        travel = 0.0 if self.mapping.vehicle else settings.stroke
        turn = 0.0 if self.mapping.vehicle else math.radians(settings.stroke_turn)
        if self._stroke.allows(intent.twist, now, travel, turn):
            return intent
        if not was_spent:
            self.outbox.tell("limit", "end of the stroke")
        return Intent(reason=STROKE_SPENT)

    def _from_gesture(self, now: float) -> Intent:
        gesture = self.gesture
        if gesture.label == REST:
            reason = f"gesture not accepted: {spoken(gesture.rejection)}"
            if gesture.needs_refit or not gesture.rejection:
                reason = gesture.rejection or "at rest"
            if gesture.needs_refit and self.lock.hands_free:
                reason += f"; to start one, {REFIT_WORDS}"
            return Intent(reason=reason, neutral=True)
        if self.lock.pattern.continues and not self._steers(self.mapping.lock[0]):
            return Intent(reason=f"to lock, {self.lock.pattern_words}")
        return self._perform(gesture.label, gesture.speed, self._hold, "gesture", now)

    def _steers(self, gesture: str) -> bool:
        return gesture in self.actions and self.actions[gesture].kind in AT_ONCE

    def _perform(self, name: str, amount: float, hold: Hold, control: str, now: float) -> Intent:
        intent = self.performer.perform(name, amount, hold, control, now)
        if self.performer.acted:
            self.lock.pattern.forget()
            self._follow_mode()
        if self.performer.done:
            # A flicker in the gesture that fired this must not start whatever it does next.
            self._must_relax, self._used_up = True, self._presses.current
        if intent.home:
            self._homing, self._sent_home_at, self._sender_home = True, now, name
        return intent


def _usable(mapping: Mapping, settings: ArbiterSettings) -> Mapping:
    return mapping.without_forearm() if settings.forearm.imu == "none" else mapping
