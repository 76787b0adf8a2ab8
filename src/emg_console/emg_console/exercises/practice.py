"""Runs one practice test at a time, and keeps the arm still while gestures are asked for."""

from collections.abc import Mapping
from typing import Any, Protocol

from emg_console.exercises.holding import HoldingTest
from emg_console.exercises.reaching import ReachingTest, course
from emg_console.feeds import Feeds
from emg_core.errors import UserError

INHIBIT_REASON = "a holding test is under way"
INHIBIT_PERIOD = 0.25


class Announcer(Protocol):
    def cue(self, label: str, repetition: int, first_index: int) -> None: ...

    def inhibit(self, reason: str) -> None: ...


class ScoreKeeper(Protocol):
    def present(self) -> str: ...

    def keep(self, wearer: str, test: Mapping[str, Any]) -> None: ...


class Practice:
    def __init__(self, announcer: Announcer, keeper: ScoreKeeper | None = None) -> None:
        self._announcer, self._keeper = announcer, keeper
        self._wearer = ""
        self._keeping: dict[str, str] | None = None
        """For whom the scores of a test that is over were kept, or why they were not."""
        self._test: HoldingTest | ReachingTest | None = None
        self._cued = ""
        self._inhibited_at: float | None = None

    def view(self) -> dict[str, Any] | None:
        return self._test.view() | (self._keeping or {}) if self._test else None

    def start_holding(self, feeds: Feeds, trials: int, seconds: float, now: float) -> None:
        self._check_free(feeds)
        labels = (feeds.sections["profile"] or {}).get("labels")
        if not labels:
            raise UserError("there is no profile yet. Calibrate first.")
        self._start(HoldingTest(labels, trials, seconds, now))

    def start_reaching(self, feeds: Feeds) -> None:
        self._check_free(feeds)
        if (feeds.sections["state"] or {}).get("arm") != "sim":
            raise UserError("reaching is practised with the simulated arm. Start with --arm sim.")
        workspace, hand = feeds.sections["workspace"], _hand(feeds.sections)
        if not workspace or not workspace.get("home") or hand is None:
            raise UserError("the arm has not said where it is yet. Try again.")
        if not (targets := course(workspace)):
            raise UserError("the workspace is too small for any of the targets.")
        self._start(ReachingTest(targets, hand))

    def update(self, feeds: Feeds, now: float) -> None:
        test, state = self._test, feeds.sections["state"]
        if feeds.is_calibrating and test:
            test.end("A calibration began.")
        if isinstance(test, HoldingTest):
            test.update(feeds.recognized, now)
            if test.cue and state and state["enabled"]:
                test.end("The arm could not be held still.")
        elif test and (hand := _hand(feeds.sections)):
            test.update(hand, now)
        self._announce(feeds, now)
        self._keep_scores()

    def end(self, feeds: Feeds, why: str) -> None:
        if self._test:
            self._test.end(why)
        self._announce(feeds, 0.0)
        self._keep_scores()

    def dismiss(self) -> None:
        """Forget the last result."""
        if self._test and not self._test.is_running:
            self._test = None

    def _start(self, test: HoldingTest | ReachingTest) -> None:
        self._test, self._keeping = test, None
        self._wearer = self._keeper.present() if self._keeper else ""

    def _keep_scores(self) -> None:
        if not self._keeper or not self._test or self._test.is_running or self._keeping is not None:
            return
        result = self._test.view()
        if not result["trials"]:
            self._keeping = {}
        elif not self._wearer:
            self._keeping = {"not_kept": "no wearer is chosen."}
        else:
            try:
                self._keeper.keep(self._wearer, result)
                self._keeping = {"kept_for": self._wearer}
            except UserError as error:
                self._keeping = {"not_kept": str(error)}

    def _check_free(self, feeds: Feeds) -> None:
        if feeds.is_calibrating or (self._test and self._test.is_running):
            raise UserError("a calibration or a test is under way. End it first.")

    def _announce(self, feeds: Feeds, now: float) -> None:
        holding = self._test if isinstance(self._test, HoldingTest) else None
        if holding and holding.is_running:
            # Repeated, since the calibrator publishes on the same topic and the last word holds.
            if self._inhibited_at is None or now - self._inhibited_at >= INHIBIT_PERIOD:
                self._inhibited_at = now
                self._announcer.inhibit(INHIBIT_REASON)
        elif self._inhibited_at is not None and not feeds.is_calibrating:
            self._inhibited_at = None
            self._announcer.inhibit("")
        if (cue := holding.cue if holding else "") != self._cued:
            self._cued = cue
            self._announcer.cue(cue, holding.repetition if holding else 0, feeds.next_index)


def _hand(sections: Mapping[str, Any]) -> list[float] | None:
    position = list(sections["pose"]["position"].values()) if sections["pose"] else []
    return position if position and None not in position else None
