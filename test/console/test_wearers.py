"""Choosing a wearer takes their profile and their record together."""

import asyncio
import json
import os
from datetime import datetime
from unittest.mock import AsyncMock

import pytest

from emg_console.profile_list import ProfileList
from emg_console.wearers import Wearers
from emg_console.web.arguments import Arguments
from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder, save_report
from support.runs import synthetic_profile

SOUND = "2026-03-02_101500_quick"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Bob's newest profile is damaged."""
    root = tmp_path_factory.mktemp("profiles")
    (root / "Bob").mkdir()
    sound = synthetic_profile(root).rename(root / "Bob" / f"{SOUND}.profile")
    save_report(sound, {"refit": True, "strokes": {"works": 0.75, "wrong": "none"}})
    os.utime(sound, (1, 1))
    (root / "Bob" / "newer.profile").write_bytes(b"PK")
    return ProfileFolder(root)


@pytest.fixture
def link():
    return AsyncMock()


@pytest.fixture
def wearers(link, folder):
    sections = {"state": {"enabled": True}, "wearer": {"wearer": "Ann"}, "profile": None}
    return Wearers(link, folder, lambda: sections)


def calls(link):
    return [(call.args[0], *call.kwargs.values()) for call in link.call.mock_calls]


def test_choosing_stops_the_arm_and_takes_the_newest_sound_profile(wearers, link, folder):
    assert asyncio.run(wearers.choose(Arguments({"wearer": "Bob"}))) == SOUND
    assert calls(link) == [
        ("stop",),
        ("load", str(folder.find("Bob", SOUND))),
        ("configure", '{"wearer": "Bob"}'),
    ]


def test_a_record_that_does_not_open_leaves_nobody_with_the_last_wearers_permission(wearers, link):
    link.call.side_effect = ["", "", UserError("wearer.yaml is wrong."), ""]
    with pytest.raises(UserError, match="is wrong"):
        asyncio.run(wearers.choose(Arguments({"wearer": "Bob"})))
    assert calls(link)[-1] == ("configure", '{"wearer": ""}')


def test_a_profile_that_is_refused_changes_no_record(wearers, link):
    link.call.side_effect = ["", UserError("it has 8 channels.")]
    with pytest.raises(UserError, match="8 channels"):
        asyncio.run(wearers.choose(Arguments({"wearer": "Bob"})))
    assert [name for name, *_ in calls(link)] == ["stop", "load"]


@pytest.mark.parametrize(
    ("changes", "stops"),
    [({"mapping": "modes"}, True), ({"side": "left"}, True), ({"linear_speed": 0.1}, False)],
)
def test_only_a_change_of_what_gestures_mean_stops_the_arm(wearers, link, changes, stops):
    asyncio.run(wearers.configure(Arguments({"changes": changes})))
    assert calls(link) == [("stop",)] * stops + [("configure", json.dumps(changes))]


def test_a_kept_score_comes_back_for_that_wearer_alone(wearers):
    wearers.keep("bob", {"kind": "holding", "trials": [{}], "total": 1, "passed": 1, "accuracy": 1})
    bob, ann = (
        json.loads(asyncio.run(wearers.scores(Arguments({"wearer": name}))))["scores"]
        for name in ("Bob", "Ann")
    )
    assert ([score["passed"] for score in bob], ann) == ([1], [])


def test_a_profile_is_listed_with_its_day_and_its_strokes(folder):
    ((damaged, sound),) = (each["profiles"] for each in ProfileList(folder).read())
    assert "problem" in damaged
    assert sound["made"] == datetime(2026, 3, 2, 10, 15).timestamp()
    assert sound["strokes"] == {"works": 0.75, "wrong": None, "untrained": None}
