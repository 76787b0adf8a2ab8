"""What a page is shown, and what it may ask for. A page gives names, and never a path."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Mapping
from typing import TYPE_CHECKING, Any

from emg_console.exercises.practice import Practice
from emg_console.feeds import Feeds
from emg_console.profile_list import ProfileList
from emg_console.settings import ConsoleSettings
from emg_console.wearers import Wearers
from emg_console.web.arguments import Arguments
from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder, wearer_name

if TYPE_CHECKING:
    from emg_console.graph_link import GraphLink

LISTING_PERIOD = 2.0
LONGEST_GAP = 5.0
LONGEST_STEER = 3.0


class Console:
    """The server's `Backend`."""

    def __init__(self, link: "GraphLink", settings: ConsoleSettings) -> None:
        self._link, self._settings = link, settings
        self._folder = ProfileFolder(settings.profile_folder)
        self._list = ProfileList(self._folder)
        self._listed: list[dict[str, Any]] | None = None
        self._listing: asyncio.Task[None] | None = None
        self._feeds = Feeds(link.inbox, link.namespace)
        self._wearers = Wearers(link, self._folder, lambda: self._feeds.sections)
        self._practice = Practice(link, self._wearers)
        self._steered: tuple[float, dict[str, Any]] = (-math.inf, {})
        """Until when the synthetic wearer is to be reminded, and of what."""
        self._commands: dict[str, Callable[[Arguments], Awaitable[str | None]]] = {
            "stop": lambda _: link.call("stop"),
            "enable": lambda _: link.call("enable", data=True),
            "home": lambda _: link.call("home"),
            "recenter": lambda _: link.call("recenter"),
            "learn_direction": lambda _: link.call("learn_direction"),
            "lock": lambda given: link.call("lock", data=given.flag("on")),
            "record": lambda given: link.call("record", data=given.flag("on")),
            "pause": lambda given: link.call("pause", data=given.flag("on")),
            "redo": lambda _: link.call("redo"),
            "cancel": lambda _: link.cancel_calibration(),
            "calibrate": self._calibrate,
            "resume": self._resume,
            "refit": self._refit,
            "use_profile": self._wearers.use_profile,
            "choose_wearer": self._wearers.choose,
            "configure": self._wearers.configure,
            "scores": self._wearers.scores,
            "save_place": lambda given: link.call("save_place", name=given.text("name")),
            "forget_place": lambda given: link.call("forget_place", name=given.text("name")),
            "go_to": lambda given: link.call("go_to", name=given.text("name")),
            "level": lambda given: link.call("level", data=given.flag("on")),
            "hold": self._hold,
            "reach": self._reach,
            "end_practice": self._end_practice,
            "dismiss_practice": self._dismiss_practice,
            "steer": self._steer,
        }

    def open(self) -> None:
        self._link.inbox.open()
        self._feeds = Feeds(self._link.inbox, self._link.namespace)
        self._listing = asyncio.create_task(self._keep_listing())

    def close(self) -> None:
        self._practice.end(self._feeds, "The page was closed.")
        self._link.inbox.close()
        if self._listing:
            self._listing.cancel()

    def sections(self, now: float) -> Mapping[str, Any]:
        self._feeds.update(now)
        self._practice.update(self._feeds, now)
        if now < self._steered[0]:
            self._link.steer(self._steered[1])
        return self._feeds.sections | {
            "console": {"steering": self._settings.steering, "folder": str(self._folder.root)},
            "wearers": self._listed,
            "practice": self._practice.view(),
        }

    async def command(self, name: str, arguments: Mapping[str, Any]) -> str:
        if name not in self._commands:
            raise UserError("the console has no such command.")
        return await self._commands[name](Arguments(arguments)) or ""

    async def _keep_listing(self) -> None:
        while True:
            self._listed = await asyncio.to_thread(self._list.read)
            await asyncio.sleep(LISTING_PERIOD)

    def _calibrator_state(self) -> dict[str, Any]:
        if not (state := self._feeds.sections["calibration"]):
            raise UserError("the calibrator is not running.")
        return state

    async def _calibrate(self, given: Arguments) -> None:
        offered = {each["name"]: each for each in self._calibrator_state()["protocols"]}
        protocol, wearer = given.text("protocol"), wearer_name(given.text("wearer"))
        if protocol not in offered:
            raise UserError(f"choose one of the protocols: {', '.join(offered)}.")
        base = given.text("profile")
        goal = {
            "wearer": wearer,
            "protocol": protocol,
            "gestures": given.texts("gestures"),
            "base_profile": str(self._folder.find(wearer, base)) if base else "",
        }
        self._check_not_calibrating()
        await self._wearers.take_record(wearer, given.text("side"))
        await self._link.start_calibration(goal)

    async def _refit(self, _: Arguments) -> None:
        """Of the profile in use, as a hands-free wearer asks for it."""
        self._calibrator_state()
        self._check_not_calibrating()
        self._link.ask_for_refit(self._wearers.present())

    def _check_not_calibrating(self) -> None:
        if self._feeds.is_calibrating:
            raise UserError("another calibration is under way.")

    async def _resume(self, given: Arguments) -> None:
        """Goes on from the last calibration's recording, and makes the `redo` gestures again."""
        state = self._calibrator_state()
        if not (recording := state.get("result", {}).get("recording")):
            raise UserError("there is no calibration to go on from.")
        again = {"resume": recording, "redo": given.texts("redo")}
        await self._link.start_calibration(state["goal"] | again)

    async def _hold(self, given: Arguments) -> None:
        trials, seconds = given.number("trials", 1, 100), given.number("seconds", 2, 60)
        self._practice.start_holding(self._feeds, round(trials), seconds, time.monotonic())

    async def _reach(self, _: Arguments) -> None:
        self._practice.start_reaching(self._feeds)

    async def _end_practice(self, _: Arguments) -> None:
        self._practice.end(self._feeds, "Ended early.")

    async def _dismiss_practice(self, _: Arguments) -> None:
        self._practice.dismiss()

    async def _steer(self, given: Arguments) -> None:
        """`lasts` keeps a held key from turning into taps when the browser stalls."""
        angles = {name: given.number(name, -math.pi, math.pi) for name in ("yaw", "pitch", "roll")}
        intent = {"gesture": given.text("gesture"), "effort": given.number("effort", 0, 1)}
        ranges = {"chair": (-math.pi, math.pi), "gap": (0.0, LONGEST_GAP)}
        mishaps = {name: given.number(name, *ranges[name]) for name in ranges if name in given}
        lasts = given.number("lasts", 0, LONGEST_STEER)
        self._link.steer(intent | angles | mishaps)
        self._steered = (time.monotonic() + lasts, intent | angles)
