"""The safety gate: decides whether the arm may move, for whom, and how fast. No ROS."""

import math
from collections.abc import Callable
from functools import partial

from emg_core.errors import UserError, unknown_name
from emg_core.moved import names_that_left
from emg_ros.arm_topics import ACTS, HOME
from emg_ros.topics import TOOL_FRAME
from jaco_controller.arm import STILL, Motion, Place, Reason
from jaco_controller.guidance import guide
from jaco_controller.guidance.places import Places, plain_name
from jaco_controller.model.geometry import rotate
from jaco_controller.safety.admission import STOPPED_BY_WEARER, Admission
from jaco_controller.safety.arm_watch import ArmWatch
from jaco_controller.safety.boundaries import Boundaries
from jaco_controller.safety.clearance import Clearance
from jaco_controller.safety.homing import Homing
from jaco_controller.safety.inputs import ArbiterReport, CommandInput
from jaco_controller.safety.shaping import Shaper
from jaco_controller.safety.status import State, Status
from jaco_controller.settings import ControllerSettings

NOTICE_LASTS = 5.0
NO_POSE = Reason("no_pose", "a command in the tool frame needs the robot's pose, which is unknown")
KEPT_LEVEL = Reason("level", "the hand is kept level, so it turns about the vertical only")
NO_FAULT = ("disabled", "stopped", "wearer_stop", "inhibited", "connecting")
OBSTACLES = ("not_following", "resistance")
ENDS_AN_ERRAND = ("no_route", "no_place", "no_pose", *OBSTACLES)

__getattr__ = names_that_left(__name__)

Outcome = tuple[Motion, Reason | None]


class Gate(Admission):
    """Feed `wearer`, `carer`, `stop_switch`, `on_arbiter`, `inhibit` and `feedback`.

    Call `motion` after each change and at least every 20 ms, and send all that it gives to the arm.
    Times are monotonic seconds. Requests return an empty text on success, and else why not.
    """

    def __init__(self, settings: ControllerSettings, *, real_arm: bool) -> None:
        super().__init__(settings, real_arm=real_arm)
        clearance = Clearance(settings)
        self._arm = Boundaries(clearance)
        self._watch = ArmWatch(settings, self._arm)
        self._shaper = Shaper(settings.limits, self._arm, self._watch)
        self._guide = guide.Guide(settings, clearance, self._arm)
        self._routine = Homing(clearance.workspace)
        self.clock_problem = ""
        """While not empty, why the arm's own time stands still."""
        self.simulated_time: float | None = None
        """What the simulation's clock reads, if the arm may be part of one."""
        self.status = Status()
        self._errand = ""
        """The place that the hand goes to by itself, with no gesture held."""
        self._failure: Reason | None = None
        self._places_file = self._going_to = self._limiting = self._notice = ""
        self._notice_until = -math.inf

    @property
    def places(self) -> Places:
        return self._guide.places

    @property
    def known_places(self) -> dict[str, Place]:
        return self._guide.known

    @property
    def state(self) -> State:
        self._look()
        cup, hand = self._guide.cup, self._arm.pose
        return State(
            needs_helper=self._needs_helper,
            paused=self._paused_at is not None,
            hands_free=self.hands_free,
            places=self._guide.names,
            going_to=self._going_to,
            at_place=self._guide.at_place,
            level=cup.level,
            tilt=round(cup.tilt(hand), 3) if hand else 0.0,
            in_mouth_zone=self._arm.in_mouth_zone,
            limiting=self._limiting,
            unguarded=self._arm.unguarded(self.feedback),
            notice=self._notice or self.places.problem,
        )

    def on_arbiter(self, report: ArbiterReport, now: float) -> None:
        before, self._arbiter, self._arbiter_at = self._arbiter, report, now
        stirred = (before.neutral and not report.neutral) or before.locked != report.locked
        if stirred and before.live and self._wearer_admitted:
            self._halt()
        self._check(now)

    def on_wearer(self, hands_free: bool, places_file: str = "") -> None:
        self.hands_free = hands_free
        if places_file != self._places_file:
            self._places_file = places_file
            self._guide.places = Places(places_file or self._settings.places.file)
            self._end_errand()

    def act(self, act: str, now: float, name: str = "") -> str:
        """What the wearer does once: one of `ACTS`."""
        problem = ""
        if act == "enable":
            problem = self._wish_to_enable(now)
        elif act == "stop":
            self._disable(STOPPED_BY_WEARER)
        elif act == "halt":
            self._halt()
        elif act == "save":
            problem = self.save_place(name)
        elif act in ("level", "unlevel"):
            problem = self.set_level(act == "level")
        else:
            problem = unknown_name("act", act, ACTS)
        return self.notify(problem, now)

    def notify(self, problem: str, now: float) -> str:
        """Shows a refusal in `state`, for someone who sees no reply."""
        if problem:
            self._notice, self._notice_until = problem, now + NOTICE_LASTS
        return problem

    def home(self, now: float) -> str:
        return self.go_to(HOME, now)

    def go_to(self, name: str, now: float) -> str:
        """The hand goes by itself, until it arrives or any input or stop ends that."""
        self._look()
        self._check(now)
        if self._disabled:
            return self._why_disabled(self._disabled, now).text
        if self._wearer_admitted and (problem := self._wearer_problem(now)):
            return problem.text
        if self.carer.asks or (self._wearer_admitted and self.wearer.asks):
            return "the arm is being steered: let go first"
        name, hindrance = plain_name(name), self.feedback.hindrance
        never_homed = hindrance and hindrance.code == "not_homed"
        if name == HOME and (never_homed or HOME not in self._guide.known):
            refusal = self.feedback.cannot_home or self._routine.refusal(self._arm.spots)
            if not refusal:
                self._errand, self._failure = "", None
                self._routine.start(now)
            return refusal
        if obstacle := (never_homed and hindrance) or self._guide.refusal(name):
            return obstacle.text
        self._end_errand()
        self._guide.forget_route()
        self._errand = name
        return ""

    def save_place(self, name: str) -> str:
        if self.feedback.fault or self.feedback.pose is None:
            return (self.feedback.fault or guide.NO_POSE).text
        place = Place(name, self.feedback.pose, self.feedback.chain_positions)
        return self._change_places(partial(self.places.save, place))

    def forget_place(self, name: str) -> str:
        return self._change_places(partial(self.places.forget, name))

    def set_level(self, level: bool) -> str:
        if not level:
            self._guide.cup.level = False
        elif self.feedback.pose is None:
            return guide.NO_POSE.text
        else:
            self._guide.cup.keep_level(self.feedback.pose)
        return ""

    def motion(self, now: float) -> Motion:
        self._look()
        self._check(now)
        self._watch_the_arm(now)
        self._enable_by_itself(now)
        self.notify(self._grant_wish(now), now)
        if now > self._notice_until:
            self._notice = ""
        self._going_to = self._limiting = ""
        motion, reason = self._decide(now)
        if motion.has_twist and not self._going_to:
            self._guide.forget_route()
        self._shaper.on_sent(motion, now)
        self.status = self._status(motion, reason, now)
        return motion

    def _change_places(self, change: Callable[[], None]) -> str:
        if self._shaper.sent != STILL:  # writing a file may take longer than a stop can wait
            return "the arm is moving: let it stand still first"
        try:
            change()
        except UserError as error:
            return str(error)
        return ""

    def _disable(self, reason: Reason) -> None:
        super()._disable(reason)
        self._end_errand()

    def _look(self) -> None:
        self._arm.look(self.feedback)
        self._guide.look(self.feedback)

    def _watch_the_arm(self, now: float) -> None:
        sent = self._shaper.sent
        self._watch.advance(now, self.simulated_time)
        if self._disabled or self._routine.may_be_moving(now):
            self._watch.excuse(sent)
        elif disobedience := self._watch.check(sent, self.feedback):
            self.stop(disobedience)

    @property
    def _is_on_errand(self) -> bool:
        return bool(self._errand) or self._routine.is_under_way

    def _halt(self) -> None:
        """What the wearer does to end an errand does nothing else."""
        if self._is_on_errand:
            self._must_rest = True
            self._end_errand()

    def _end_errand(self) -> None:
        self._errand, self._failure = "", None
        self._routine.cancel()

    def _decide(self, now: float) -> Outcome:
        if self._wearer_admitted and self.wearer.asks:
            self._halt()
        if self.carer.asks or self.clock_problem:
            self._end_errand()
        driver, reason = self._driver(now)
        self._carer_drives = driver is self.carer
        if driver or self._is_on_errand:
            self._busy_at = now
        if self.clock_problem and not self._disabled:
            return STILL, Reason("clock", self.clock_problem)
        if driver:
            self._end_errand()
            return self._driven(driver, now)
        if self._errand:
            return self._on_errand(now)
        if request := self._routine.request(self.feedback, now, self._arm.spots):
            return Motion(home=request), None
        return STILL, reason or self._failure or self._routine.failure or self.feedback.hindrance

    def _driven(self, driver: CommandInput, now: float) -> Outcome:
        gripper, refusal, held = driver.gripper, None, driver.held
        if gripper and self.feedback.cannot_grip:
            gripper, refusal = 0.0, Reason("no_gripper", self.feedback.cannot_grip)
        if self._arm.pose:
            self._guide.cup.on_gripper(gripper, self._arm.pose)
        if driver.steers or not held.asks:
            wanted, reason = self._steered(driver)
        elif held.place:
            wanted, reason = self._towards(held.place, held.speed or 1.0, now)
        else:
            wanted, reason = self._guide.tipping(held.tip)
            wanted = self._shaper.in_step(wanted, 1.0, now)
        motion, boundary = self._shaped(wanted._replace(gripper=gripper), now)
        return motion, boundary or refusal or reason

    def _steered(self, driver: CommandInput) -> Outcome:
        (_, frame, linear, angular), hand = driver.twist, self._arm.pose
        if frame == TOOL_FRAME and not self.feedback.one_frame:
            if hand is None:
                return STILL, NO_POSE
            linear, angular = rotate(hand.orientation, linear), rotate(hand.orientation, angular)
        wanted = self._shaper.within_limits(Motion(linear, angular))
        if hand and self._guide.cup.level and wanted.has_twist:
            return self._guide.cup.carried(wanted, hand), KEPT_LEVEL
        return wanted, None

    def _towards(self, name: str, share: float, now: float) -> Outcome:
        wanted, reason = self._guide.towards(name, now)
        self._going_to = plain_name(name) if not self._guide.refusal(name) else ""
        return self._shaper.in_step(wanted, share, now), reason

    def _on_errand(self, now: float) -> Outcome:
        name = self._errand
        wanted, reason = self._towards(name, 1.0, now)
        motion, boundary = self._shaped(wanted, now)
        reason = boundary or reason
        if reason and reason.code == "arrived":
            self._errand = ""
        elif reason and reason.code in ENDS_AN_ERRAND:
            self._errand, self._failure = "", Reason("no_route", reason.text)
            if name == HOME:
                self._failure = Reason("home_failed", f"did not get home: {reason.text}")
            reason = self._failure
        return motion, reason

    def _shaped(self, wanted: Motion, now: float) -> Outcome:
        cup, hand = self._guide.cup, self._arm.pose
        rim = cup.rim(hand) if hand and cup.level else None
        motion, boundary = self._shaper.shaped(wanted, rim, now)
        self._limiting = boundary.code if boundary else ""
        if self._limiting in OBSTACLES:
            self._guide.wait()
        return motion, boundary

    def _status(self, motion: Motion, reason: Reason | None, now: float) -> Status:
        moving, arbiter = motion != STILL, self._current_arbiter(now)
        if motion.has_twist and not motion.gripper and self.feedback.hindrance:
            moving, reason = False, self.feedback.hindrance
        at_rest = Reason("idle", (arbiter.live and arbiter.reason) or "at rest")
        code, text = ("", "") if moving else reason or at_rest
        control = "external" if self.wearer.asks and not arbiter.live else arbiter.control
        enabled = self._disabled is None
        if enabled and (self._wearer_outranked or not self._wearer_admitted):
            control = "carer"
        fault = not enabled and code not in NO_FAULT
        return Status(arbiter.mode, control, enabled, moving, self._is_on_errand, fault, code, text)
