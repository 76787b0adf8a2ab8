"""An arm at the end of a cable. A thread talks to it, so the control loop never waits for it."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from typing import Protocol

from jaco_controller.arm import CONNECTING, STILL, Feedback, Motion, lost

RETRY_AFTER = 0.5
GIVE_UP_AFTER = 1.0
CLOSING_TIME = 2.0


class LinkError(Exception):
    """The arm cannot be reached. The text says why, and what to do."""


class LoginError(LinkError):
    """Not tried again until someone enables the arm: repeating it could lock the account."""


class Session(Protocol):
    """One connection. Only the link's thread calls its methods, which may raise LinkError."""

    feedback: Feedback
    heard_at: float
    """When the arm was asked for the newest pose that it gave."""

    def step(self, motion: Motion, now: float) -> float:
        """Send what is due. Returns when to call again, unless the motion changes sooner."""

    def recover(self) -> None: ...

    def close(self) -> None:
        """Stop the arm if it can still be reached, and hang up."""


class LinkedArm:
    def __init__(self, connect: Callable[[], Session], timeout: float) -> None:
        self._connect, self._timeout = connect, timeout
        self._order = (STILL, -math.inf)
        self._session: Session | None = None
        self._absence = CONNECTING
        self._crash: Exception | None = None
        self._wake = threading.Event()
        self._closing = self._recovering = False
        self._thread = threading.Thread(target=self._run, name="arm link", daemon=True)
        self._thread.start()

    def send(self, motion: Motion, now: float) -> None:
        before, self._order = self._order[0], (motion, now)
        if motion != before:
            self._wake.set()

    def feedback(self, now: float) -> Feedback:
        if self._crash:
            raise self._crash
        session = self._session
        if session is None:
            return self._absence
        if now - session.heard_at > self._timeout:
            return lost("the arm has stopped answering")
        feedback = session.feedback
        pose = feedback.pose
        if pose and not math.isfinite(sum(pose.position) + sum(pose.orientation)):
            return lost("the arm reports a pose that is not a finite number")
        if not math.isfinite(sum(feedback.joints)):
            return lost("the arm reports a joint angle that is not a finite number")
        return feedback

    def recover(self) -> None:
        self._recovering = True
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join(CLOSING_TIME)

    def _run(self) -> None:
        try:
            while not self._closing:
                self._recovering = False
                try:
                    with contextlib.closing(self._connect()) as session:
                        self._drive(session)
                except LinkError as error:
                    self._absence = lost(str(error))
                    self._pause(until_asked=isinstance(error, LoginError))
        except Exception as error:
            self._crash = error

    def _drive(self, session: Session) -> None:
        self._session = session
        self._absence = lost("the link to the arm is lost")
        try:
            while not self._closing:
                self._wake.clear()
                motion, sent_at = self._order
                now = time.monotonic()
                # A control loop that hangs must not leave this thread repeating its last word.
                due = session.step(motion if now - sent_at <= self._timeout else STILL, now)
                if now - session.heard_at > GIVE_UP_AFTER + self._timeout:
                    raise LinkError("the arm has stopped answering: check its cable and power")
                if self._recovering:
                    self._recovering = False
                    session.recover()
                if motion != STILL and now < sent_at + self._timeout:
                    due = min(due, sent_at + self._timeout)
                if not self._closing:
                    self._wake.wait(due - time.monotonic())
        finally:
            self._session = None

    def _pause(self, *, until_asked: bool) -> None:
        """Long enough for the gate to see the fault, however soon the arm is back."""
        time.sleep(RETRY_AFTER)
        while until_asked and not (self._closing or self._recovering):
            time.sleep(RETRY_AFTER)
