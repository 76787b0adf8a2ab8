"""What a page may do with wearers: choose one, change their settings, and look up their scores."""

import asyncio
import json
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emg_console.exercises.log import keep_score, read_scores
from emg_console.web.arguments import Arguments
from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder, wearer_name

if TYPE_CHECKING:
    from emg_console.graph_link import GraphLink


class Wearers:
    """`sections` gives what the nodes have said last."""

    def __init__(
        self, link: "GraphLink", folder: ProfileFolder, sections: Callable[[], Mapping[str, Any]]
    ) -> None:
        self._link, self._folder, self._sections = link, folder, sections

    async def choose(self, given: Arguments) -> str:
        wearer = wearer_name(given.text("wearer"))
        path = await asyncio.to_thread(self._folder.newest_sound, wearer)
        await self._use(wearer, path)
        return path.stem

    async def use_profile(self, given: Arguments) -> None:
        wearer = wearer_name(given.text("wearer"))
        await self._use(wearer, self._folder.find(wearer, given.text("profile")))

    async def configure(self, given: Arguments) -> str:
        changes = given.table("changes")
        if "wearer" in changes:
            raise UserError("a wearer is chosen together with their profile.")
        # What the wearer is doing now may mean something else afterwards.
        if changes.keys() & {"mapping", "side"}:
            await self._stop()
        return await self._link.call("configure", changes=json.dumps(changes))

    async def take_record(self, wearer: str, side: str = "") -> None:
        """So that nobody drives with what a helper has allowed somebody else."""
        if self._sections()["wearer"]:
            changes = {"wearer": wearer} | ({"side": side} if side else {})
            await self._link.call("configure", changes=json.dumps(changes))

    async def scores(self, given: Arguments) -> str:
        folder = self._folder.folder_of(given.text("wearer"))
        scores, unread = await asyncio.to_thread(read_scores, folder)
        return json.dumps({"scores": scores, "unread": unread})

    def present(self) -> str:
        """Who wears the sensor; empty if nobody has been named."""
        sections = self._sections()
        path = (sections["profile"] or {}).get("path")
        named = (sections["wearer"] or {}).get("wearer")
        return str(named or (self._folder.wearer_of(path) if path else ""))

    def keep(self, wearer: str, test: Mapping[str, Any]) -> None:
        keep_score(self._folder.folder_of(wearer), test, time.time())

    async def _use(self, wearer: str, path: Path) -> None:
        await self._stop()  # another profile may read the wearer's resting arm as a gesture
        await self._link.call("load", path=str(path))
        try:
            await self.take_record(wearer)
        except UserError:
            await self.take_record("")
            raise

    async def _stop(self) -> None:
        if self._sections()["state"]:
            await self._link.call("stop")
