"""The recognizer, the arbiter, the gate and the simulated arm round one wearer, with no ROS."""

import math
from collections import deque
from collections.abc import Callable

from benchmarks.simulation.controls import hear
from benchmarks.simulation.hands_free import View
from benchmarks.simulation.robot import REACTION, TICK, Robot
from benchmarks.simulation.whole_day import LIPS, Cup
from emg_arbitration.inputs import ImuInput
from emg_arbitration.settings import ArbiterSettings, ForearmSettings
from emg_arbitration.wearers.display import describe_steering
from emg_arbitration.wearers.fitting import Fitting
from emg_core.profile import Profile
from emg_core.recording import REST
from emg_drivers.synthetic import Intent, Muscles, SyntheticWearer
from emg_drivers.synthetic.script import MODERATE
from emg_recognition.recognizer import LiveBlock, Recognizer
from jaco_controller.settings import ControllerSettings, DrinkingSettings

STEP = 2 * TICK
REFIT_TAKES = 10.0
ROLLED = math.radians(15)


class SimulatedWorld:
    """`refit` stands for the calibrator: it gives the profile to go on with."""

    reaction, effort = REACTION, MODERATE

    def __init__(
        self, profile: Profile, muscles: Muscles, refit: Callable[[Profile], Profile]
    ) -> None:
        self._wearer, self._refit = SyntheticWearer(muscles), refit
        self._fitting = Fitting(
            ArbiterSettings(hands_free=True, forearm=ForearmSettings(expected=True))
        )
        self.arbiter = self._fitting.arbiter
        self.robot = Robot(
            ControllerSettings(auto_enable="never", drinking=DrinkingSettings(mouth=LIPS))
        )
        self.robot.gate.on_wearer(hands_free=True)
        self.cup = Cup()
        self._refit_ends: float | None = None
        self._views: deque[View] = deque(maxlen=round(REACTION / STEP))
        self._use(profile)

    @property
    def now(self) -> float:
        return self._wearer.time

    def step(self, intent: Intent) -> View:
        if intent.gesture == REST and abs(intent.roll) > ROLLED:
            intent = intent._replace(gesture="supination" if intent.roll > 0 else "pronation")
        self._sense(intent)
        now, arbiter, gate = self.now, self.arbiter, self.robot.gate
        decided = arbiter.decide(now)
        self.robot.confer(arbiter, decided, now)
        self.robot.step(decided, now)
        self._serve(now)
        status, state = gate.status, gate.state
        view = View(
            describe_steering(arbiter),
            arbiter.gesture.label,
            self.robot.pose,
            gate.feedback.gripper,
            status.enabled,
            status.moving or status.code == "planning",
            arbiter.locked,
            state.paused,
            self._refit_ends is not None,
            state.at_place,
            state.tilt,
        )
        self.cup.watch(view)
        self._views.append(view)
        return self._views[0]

    def _sense(self, intent: Intent) -> None:
        rate, began = self._wearer.muscles.rate, self.now
        self._wearer.steer(intent)
        chunk = self._wearer.advance(round(STEP * rate))
        if self._wearer.silent:
            return
        block = LiveBlock(began, chunk.first_index, rate, "", chunk.samples)
        hear(self.arbiter, self._recognizer, block, self.now)
        for sample in chunk.imu:
            reading = ImuInput(sample.time, sample.orientation, sample.acceleration)
            self.arbiter.on_imu(reading, self.now)

    def _serve(self, now: float) -> None:
        self.arbiter.outbox.take_events()
        for act, name in self.arbiter.outbox.take_requests():
            if act == "refit":
                self._refit_ends = now + REFIT_TAKES
                self._inhibit("calibrating")
            elif act in ("slower", "faster"):
                self._fitting.change_pace(act == "faster")
            else:
                self.robot.gate.act(act, now, name)
        if self._refit_ends is not None and now > self._refit_ends:
            self._refit_ends = None
            self._use(self._refit(self._profile))
            self._inhibit("")

    def _inhibit(self, reason: str) -> None:
        self.robot.gate.inhibit = reason
        self._fitting.on_inhibit(reason)

    def _use(self, profile: Profile) -> None:
        self._profile, self._recognizer = profile, Recognizer(profile)
        self._fitting.on_profile(profile.labels)
