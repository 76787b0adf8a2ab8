"""From one sound window to what the arm should do: window by window, or stroke by stroke."""

from typing import NamedTuple

from emg_core.arrays import Floats, Integers
from emg_core.deciding.rejection import (
    IGNORED,
    REFIT,
    Judge,
    Verdict,
    most_likely,
    newest_weight,
)
from emg_core.deciding.stroke_judge import StrokeJudge
from emg_core.deciding.stroke_model import StrokeModel
from emg_core.following.fit_watch import FitWatch
from emg_core.following.follower import Follower
from emg_core.following.holds import HoldFinder
from emg_core.following.sittings import Sittings
from emg_core.profile import Profile

PROMPT_WINDOWS = 2
"""A hold was answered promptly if it has moved the arm for this many window lengths."""


class Answer(NamedTuple):
    verdict: Verdict
    speed: float = 0.0


class _Pace:
    """Speed from the effort since the gesture began to be acted on, as one window's is unsteady."""

    def __init__(self, profile: Profile) -> None:
        self._lines, self._steadying = profile.speed, profile.gate.rules.steadying
        self._step, self._effort = profile.pipeline.step / profile.rate, 0.0

    def speed(self, gesture: int, effort: float, acted_for: int) -> float:
        weight = newest_weight(acted_for, self._step, self._steadying)
        self._effort += weight * (effort - self._effort)
        return self._lines.speed(gesture, self._effort)


class WindowDecider:
    """For the papers' methods, and for profiles of format 1."""

    refit = ""

    def __init__(self, profile: Profile) -> None:
        self._pipeline, self._classifier = profile.pipeline, profile.classifier
        seconds = (each / profile.rate for each in (self._pipeline.window, self._pipeline.step))
        self._judge, self._pace = Judge(profile.gate, *seconds), _Pace(profile)

    def forget(self) -> None:
        self._judge.forget()

    def decide(self, window: Floats) -> Answer:
        features = self._pipeline.extract(window[None])
        gesture, confidence = most_likely(self._classifier.scores(features)[0].tolist())
        if gesture == 0:
            self._judge.forget()
            return Answer(Verdict(0, confidence))
        summary = self._classifier.summary(features)[0]
        latest_effort = float(self._pipeline.latest_effort(window[None])[0])
        if rejection := self._judge.rejection(gesture, summary, latest_effort):
            return Answer(Verdict(gesture, confidence, rejection))
        effort = float(self._pipeline.effort(window[None])[0])
        speed = self._pace.speed(gesture, effort, self._judge.acted_for)
        return Answer(Verdict(gesture, confidence), speed)


class StrokeDecider:
    """Given `sittings`, it follows the wearer and keeps them up to date."""

    def __init__(self, profile: Profile, model: StrokeModel, sittings: Sittings | None) -> None:
        self._pipeline = pipeline = profile.pipeline
        seconds = (each / profile.rate for each in (pipeline.window, pipeline.step))
        self._judge, self._pace = StrokeJudge(profile.gate, model, *seconds), _Pace(profile)
        self._holds, self._watch = HoldFinder(model), FitWatch(float(model.efforts[1:].min()))
        self._follower = None if sittings is None else Follower(profile, model, sittings)
        self._windows_apart, self._count = max(1, round(pipeline.window / pipeline.step)), 0
        self._order: Integers | None = None
        self._is_outdated = bool(sittings and sittings.known)

    @property
    def refit(self) -> str:
        return self._watch.advice

    def forget(self) -> None:
        self._judge.forget()
        self._holds.restart()
        self._count = 0

    def decide(self, window: Floats) -> Answer:
        # What a gesture means never changes while it moves the arm.
        if self._is_outdated and self._follower and not self._judge.acted_for:
            self._order, means, gains, widening = self._follower.correction()
            self._judge.follow(means, gains, widening)
            self._is_outdated = False
        features = self._pipeline.extract(window[None])[0]
        effort, latest_effort = self._pipeline.efforts(window)
        placed = features if self._order is None else features.take(self._order)
        verdict = self._judge.judge(placed, effort, latest_effort)
        if self._count % self._windows_apart == 0:
            self._observe(features, latest_effort, verdict)
        self._count += 1
        if acted_for := self._judge.acted_for:
            return Answer(verdict, self._pace.speed(verdict.gesture, effort, acted_for))
        return Answer(verdict._replace(rejection=REFIT) if self._watch.advice else verdict)

    def _observe(self, features: Floats, effort: float, verdict: Verdict) -> None:
        if not (hold := self._holds.add(features, effort)):
            return
        if verdict.rejection != IGNORED:
            self._watch.note(hold, answered=not self._judge.is_idle)
        # The follower sees even those, as on a turned sensor any gesture may look like one.
        prompt = self._judge.acted_for >= PROMPT_WINDOWS * self._windows_apart
        if self._follower and self._follower.learn(hold, prompt):
            self._is_outdated = True
