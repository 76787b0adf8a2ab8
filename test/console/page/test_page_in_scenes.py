"""What the page shows, plays and asks for in each state, in headless Chromium with no graph."""

import contextlib
import datetime

import pytest

from emg_console.server import ConsoleServer
from emg_console.web.guard import Guard
from support import page_scenes as scenes
from support.pages import PHONE, TABLET, Visitor, browser_or_skip
from support.waiting import wait_until

THREE = ["rest", "wrist_flexion", "wrist_extension", "hand_close"]
MARKUP = "<img/src=x>"
MENU = {"items": ["lock", "recentre", "slower", "faster", "stop", "refit"], "words": "tap or hold"}


@pytest.fixture(scope="module")
def browser():
    with browser_or_skip() as browser:
        yield browser


@pytest.fixture
def stage():
    return scenes.Stage()


@pytest.fixture
def visit(browser, stage):
    def visit(view, scene):
        stage.scene = scene
        return stack.enter_context(Visitor(browser, f"{server.url}#{view}"))

    server = ConsoleServer(stage, Guard("127.0.0.1"), 0, 20.0)
    with contextlib.ExitStack() as stack:
        stack.callback(server.stop)
        yield visit


def asked(stage, name):
    """The arguments of the first such command that has not been looked at."""
    wait_until(lambda: name in dict(stage.commands), f"the command {name}")
    command = next(each for each in stage.commands if each[0] == name)
    stage.commands.remove(command)
    return command[1]


def test_driving_says_in_plain_words_what_does_what_and_why_the_arm_is_still(visit, stage):
    visitor = visit("drive", scenes.driving(mapping="myo_imu"))
    visitor.sees("Wrist flexion Turn the hand left", ".mode")
    visitor.sees("Raise / lower Move towards / away from you", ".mode")
    stage.change(
        state={"moving": True, "control": "forearm_xy"},
        arbiter={"angles": [-0.4, 0.0, 0.0]},
        arm={"limiting": "keep_out", "unguarded": "only the hand is kept out"},
    )
    visitor.sees("Point the forearm right: move the hand right. Slowed by the keep-out", ".reason")
    visitor.sees("Only the hand is kept out", ".arm")
    visitor.press("Seat")

    stage.change(state={"moving": False}, recognizer={"refit": True})
    stage.change(**scenes.signal(2, "free", 100.0, envelope=True))
    visitor.sees_status("Refit needed")
    visitor.sees("2 channels · 100 Hz · envelope", ".signal")
    visitor.press("Refit now")
    assert asked(stage, "refit") == {}
    stage.change(
        state={"enabled": False, "fault": True, "reason": "the arm went the wrong way"},
        arm={"hands_free": True, "needs_helper": True},
        wearer={"hands_free": True, "menu": MENU | {"index": 1}},
    )
    visitor.sees("The arm went the wrong way. A helper has to enable it.", ".reason")
    visitor.sees("Recentre", "#menu [aria-current=true]")
    visitor.audit()


def test_the_large_view_fits_a_tablet_in_large_type(visit):
    visitor = visit("large", scenes.driving(mapping="myo_imu"))
    visitor.sees("Turn the hand left", ".large-view")
    visitor.audit()
    visitor.page.set_viewport_size(TABLET)
    size = "(all) => Math.min(...all.map((it) => parseFloat(getComputedStyle(it).fontSize)))"
    assert visitor.page.locator(".headline, .large-view h2").evaluate_all(size) >= 54
    assert visitor.page.locator(".large-view .actions div span").evaluate_all(size) >= 30
    visitor.expect(visitor.page.locator(".large-view .actions li").last).to_be_in_viewport(ratio=1)


def test_on_a_phone_the_way_to_a_target_is_on_the_screen(visit, stage):
    target = {"centre": [0, -0.3, 0.4], "diameter": 0.1}
    test = {"kind": "reaching", "running": True, "elapsed": 3, "total": 6, "trials": []}
    visitor = visit("practice", scenes.driving() | {"practice": test | {"target": target}})
    visitor.page.set_viewport_size(PHONE)
    visitor.sees("21 cm right", ".way")
    visitor.expect(visitor.page.locator(".way")).to_be_in_viewport(ratio=1)


def test_each_change_has_its_own_tune_and_words(visit, stage):
    visitor = visit("drive", scenes.driving(THREE, mapping="made", hands_free=True))
    visitor.sees_status("Standing still")
    visitor.keyboard.press("Tab")  # a page is silent until it has been touched
    visitor.keyboard.press("x")
    visitor.press("Tones")
    visitor.hears("Speech")
    refusal = {"serial": 1, "kind": "refused", "say": "hold still"}
    changes = {
        "Drink.": {"arbiter": {"mode": "drink"}},
        "Places.": {"arbiter": {"mode": "places"}},
        "Locked.": {"arbiter": {"locked": True}},
        "Unlocked.": {"arbiter": {"locked": False}},
        "At the keep-out zone.": {"arm": {"limiting": "keep_out"}},
        "Paused.": {"arm": {"paused": True}},
        "Hold still.": {"events": [refusal]},
        "Stopped.": {"state": {"enabled": False}},
        "Enabled.": {"state": {"enabled": True}},
        "Now.": {"calibration": scenes.cue()},
    }
    tunes = set()
    for words, change in changes.items():
        stage.change(**change)
        *notes, _ = visitor.hears(words)
        assert notes, words
        assert all(type(note) in (int, float) for note in notes), "nothing else was said"
        tunes.add(tuple(notes))
    assert len(tunes) == len(changes)

    visitor.press("Speech")
    stage.change(state={"enabled": False})
    visitor.sees_status("Stopped")
    assert visitor.page.evaluate("heard") == []
    visitor.page.reload()
    visitor.sees("Sound off", "#sound")


def test_a_calibration_coaches_a_left_arm_and_ends_with_three_things_to_do(visit, stage):
    visitor = visit("drive", scenes.driving(side="left"))
    stage.change(calibration=scenes.cue(effort=0.2, posture="Reach your arm forward."))
    visitor.sees("Reach your arm forward.", ".cue")
    visitor.sees("A little stronger", ".effort")
    visitor.sees("As learned", ".pattern-card")
    visitor.expect(visitor.page.locator(".cue .hand")).to_have_css("scale", "-1 1")
    visitor.audit()
    stage.change(calibration=scenes.cue(effort=0.9))
    visitor.sees("Ease off", ".effort")
    stage.change(calibration=scenes.cue("rest", movement="fidgeting", instruction="Fidget"))
    visitor.sees("Fidget The arm will learn to ignore this.", ".cue")

    stage.change(calibration=scenes.outcome())
    visitor.sees("Calibrated: Ann of strokes work 83%", ".result")
    visitor.sees("Hand open It showed no effort.", ".left-out")
    assert visitor.page.locator(".advice li").count() == 3
    visitor.audit()
    stage.change(calibration=scenes.outcome(sound=False))
    visitor.sees("No profile was made new.profile moves at rest.", "main")
    assert visitor.control("Drive").count() == 0
    visitor.press("Redo hand open")
    assert asked(stage, "resume") == {"redo": ["hand_open"]}


def test_an_unsound_profile_is_never_offered(visit, stage):
    visitor = visit("profiles", scenes.driving())
    stage.change(profile={"path": ""})
    visitor.sees("Bob No sound profile.", ".profiles")
    assert visitor.page.locator(".profiles section:has-text('Bob') button").count() == 0
    visitor.press("Choose Ann")
    assert asked(stage, "choose_wearer") == {"wearer": "Ann"}


def test_progress_plots_the_means_of_each_day_and_prints_dated(visit, stage):
    stage.answers["scores"] = scenes.scores()
    visitor = visit("progress", scenes.driving())
    visitor.sees("Holds passed From 50% to 90%.", ".report")
    visitor.sees("Strokes that work From 75% to 100%.", ".report")
    visitor.sees("3 calibrations and 10 practice tests, on 4 days.", ".report")
    assert visitor.page.locator("figure:has-text('Holds passed') .mean").count() == 4
    visitor.audit()
    visitor.page.emulate_media(media="print")
    today = datetime.date.today()
    printed = visitor.page.locator("body").inner_text()
    assert printed.startswith("Progress: Ann")
    assert f"{today:%B %Y}" in printed


def test_a_helper_edits_a_mapping_and_names_stay_text(visit, stage):
    scene = scenes.driving(THREE, mapping="made")
    visitor = visit("settings", scene)
    stage.change(arm={"places": ["mouth", MARKUP]}, wearer={"wearer": MARKUP})
    visitor.sees(f"kept for {MARKUP}", ".settings")
    visitor.press(f"Go to {MARKUP}")
    assert asked(stage, "go_to") == {"name": MARKUP}
    assert visitor.control("Go to mouth").count() == 0
    visitor.audit()
    assert visitor.page.locator("main img").count() == 0

    visitor.tab_to("Name of a new mode", "textbox")
    visitor.keyboard.type("Fine work\n")
    visitor.sees("Fine work", ".settings .fields:has-text('Mode to edit')")
    visitor.control("Wrist flexion", "combobox").select_option(label="Move the hand up")
    visitor.control("Point left", "combobox").select_option(label="Nothing")
    visitor.press("Use this mapping")
    table = scene["wearer"]["table"]
    added = {"wrist_flexion": "+z", "forearm": {"pitch": "+y", "roll": "+z"}}
    assert asked(stage, "configure")["changes"] == {
        "mapping": table | {"modes": table["modes"] | {"fine_work": added}}
    }
