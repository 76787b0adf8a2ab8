"""The page that `demo` serves, in headless Chromium. The tests share one demo."""

import os
import re
import signal
from types import SimpleNamespace

import pytest

from benchmarks.browser import console_pid, serving
from emg_core.files.wearer_record import load_record, record_path
from emg_core.recordings import open_recording
from emg_ros import topics
from support.calibrating import protocol_file
from support.domains import reserved_domain
from support.pages import Visitor, browser_or_skip
from support.probe import Probe
from support.runs import PATIENT
from support.waiting import wait_until

MARKUP = "<img/src=x>"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    protocol = protocol_file(folder, gestures="[hand_close]", repetitions=1, prepare=0.4)
    command = [
        *("demo", "--headless", "--profile-folder", folder / "profiles", *PATIENT),
        *("--set", "source.synthetic.script=rest", "--set", f"calibrator.protocols=[{protocol}]"),
    ]
    with browser_or_skip() as browser, reserved_domain() as domain, Probe(domain) as probe:
        environment = os.environ | {"ROS_DOMAIN_ID": str(domain)}
        with serving(command, cwd=folder, env=environment) as (url, pid):
            yield SimpleNamespace(
                browser=browser,
                probe=probe,
                url=url,
                folder=folder,
                console=console_pid(pid),
                states=probe.listen(topics.TELEOP_STATE),
                profile=probe.listen(topics.PROFILE_INFO).wait_for(timeout=90).path,
            )


@pytest.fixture
def visitor(demo):
    """Each test starts with the demo's own profile, and the arm enabled and at home."""
    probe = demo.probe
    probe.call("recognizer/load_profile", "emg_teleop_msgs/srv/LoadProfile", path=demo.profile)
    wait_until(lambda: probe.call("arm/enable", "std_srvs/srv/SetBool", data=True).success)
    wait_until(lambda: probe.call("arm/home").success)
    with Visitor(demo.browser, demo.url) as visitor:
        demo.states.wait_for_new(lambda state: not state.homing)
        visitor.sees_status("Standing still")
        yield visitor


def test_reaching_a_target_by_keyboard_is_scored(visitor):
    visitor.press("Practice", "link")
    visitor.sees("Reach for targets")
    visitor.audit()
    visitor.press("Start reaching")
    visitor.sees("20 cm right", ".way")
    visitor.audit()

    def is_reached():
        way, note = (visitor.page.locator(f".task {each}") for each in (".way", ".card-note"))
        text = way.inner_text()
        if "Target 2" in note.inner_text():
            return True
        if direction := re.search("left|right", text):
            visitor.keyboard.press({"left": "a", "right": "d"}[direction[0]], delay=250)
        return False

    wait_until(is_reached, "the first target", 60)
    visitor.press("End")
    visitor.sees("1 of 1")
    visitor.audit()
    visitor.press("Back to practice")
    visitor.sees("Hold gestures")


def test_a_visitor_steers_records_and_works_every_button(demo, visitor):
    visitor.sees("8 channels · 200 Hz", ".signal")
    visitor.sees("All well", ".health")
    visitor.audit()
    visitor.press("Record")
    visitor.sees("Recording to", "#toast")
    with visitor.holding("5"):
        visitor.sees("Hand close: close the hand", ".reason")
        demo.states.wait_for_new(lambda state: state.gripper > 0.2)
    with visitor.holding("e"):
        visitor.sees("Turn the palm up: move the hand up", ".reason")
        visitor.sees("Steering", ".forearm")
    visitor.sees("At rest", ".reason")

    heard = len(demo.states)
    visitor.press("Home")
    demo.states.wait_for(lambda state: state.homing, since=heard)
    visitor.press("Recentre")
    visitor.sees("now neutral", "#toast")
    visitor.press("Lock")
    visitor.sees_status("Locked")
    visitor.press("Unlock")
    visitor.press("End recording")
    visitor.sees("Saved", "#toast")
    bag = visitor.page.locator("#toast").inner_text().removeprefix("Saved ").removesuffix(".")
    assert open_recording(next(demo.folder.rglob(bag))).channels == 8

    visitor.page.locator("button.stop").click()
    visitor.sees_status("Stopped")


def test_the_holding_test_holds_the_arm_and_ends_with_its_page(demo, visitor):
    visitor.press("Practice", "link")
    visitor.press("Each gesture once")
    visitor.sees_status("Held still")
    heard = len(demo.states)
    visitor.sees("Recognized:", ".cue")
    visitor.audit()
    visitor.sees(re.compile(r"[1-9] passed"), ".cue")
    assert not any(state.enabled for state in demo.states[heard:])

    visitor.page.goto("about:blank")
    demo.states.wait_for_new(lambda state: state.enabled)  # as only the demo's arm does by itself
    visitor.page.goto(f"{demo.url}#practice")
    visitor.sees("The page was closed")
    visitor.sees("holds passed")
    visitor.audit()


def test_the_chosen_gestures_outlast_a_lost_link(demo, visitor):
    """Before any calibration, whose result would take the place of the form."""
    visitor.press("Calibrate", "link")
    visitor.sees("Hand close", ".tiles")
    visitor.tab_to("Another gesture", "combobox")
    visitor.keyboard.type("shrug\n")
    visitor.sees("Shrug", ".tiles")
    os.kill(demo.console, signal.SIGSTOP)
    try:
        visitor.sees_status("Link lost")
    finally:
        os.kill(demo.console, signal.SIGCONT)
    visitor.sees("Shrug", ".tiles")
    assert visitor.page.locator(".tiles input[value=shrug]").is_checked()


def test_calibrating_with_names_that_look_like_markup_and_paths(demo, visitor):
    wearer = f"../{MARKUP}"
    visitor.press("Calibrate", "link")
    visitor.tab_to("Wearer", "combobox")
    visitor.keyboard.type(wearer)
    visitor.tab_to("Another gesture", "combobox")
    visitor.keyboard.type(f"../{MARKUP}\n")
    visitor.press("Learn direction")
    visitor.sees("Raise the hand well above neutral", "#toast")
    visitor.audit()
    visitor.press("Start calibration")
    visitor.sees("Hand close", ".cue")
    visitor.press("Pause")
    visitor.sees("Paused", ".cue")
    visitor.audit()
    visitor.press("End")
    visitor.sees("The finished takes are saved")
    visitor.audit()
    visitor.press("Go on from there")
    visitor.sees(f"Calibrated: {wearer}")
    visitor.audit()

    visitor.press("Profiles", "link")
    visitor.sees("In use")
    visitor.sees(wearer, ".profiles h2")
    visitor.audit()
    assert visitor.page.locator("main img").count() == 0
    (saved,) = demo.folder.glob("profiles/*/*.profile")

    demo.probe.call("recognizer/load_profile", "emg_teleop_msgs/srv/LoadProfile", path=demo.profile)
    visitor.press(f"Choose {wearer}")
    visitor.sees("In use")
    visitor.press("Refit")
    visitor.sees(f"Adapts {saved.stem}")


def test_a_helper_sets_up_that_wearer_with_no_restart_and_it_is_kept(demo, visitor):
    """After the calibration, which chose its wearer."""
    (folder,) = demo.folder.glob("profiles/*/")
    visitor.press("Settings", "link")
    visitor.control("Allow hands-free control", "switch").click()
    visitor.expect(visitor.control("Allow hands-free control", "switch")).to_be_checked()
    visitor.tab_to("Moving speed", "slider")
    visitor.keyboard.press("ArrowLeft")
    visitor.tab_to("Name of the place", "textbox")
    visitor.keyboard.type("table\n")
    visitor.sees("Table Forget", ".places")

    visitor.control("In use", "combobox").select_option("modes")
    visitor.sees("Translate z", ".fields:has-text('Mode to edit')")
    visitor.control("Hand close", "combobox").select_option("")
    visitor.control("Hand open", "combobox").select_option("")
    visitor.press("Use this mapping")
    visitor.sees("no gestures lead from mode translate", ".editor")
    visitor.press("Undo edits")
    visitor.control("Wrist flexion", "combobox").select_option(label="Move the hand up")
    visitor.press("Use this mapping")
    visitor.sees("The edited mapping is in use", "#toast")
    assert load_record(record_path(folder)).values() == {
        "mapping": "own",
        "side": "right",
        "hands_free": True,
        "linear_speed": 0.19,
    }
    assert "table" in (folder / "places.yaml").read_text()

    visitor.press("Drive", "link")
    visitor.sees_status("Stopped")
    visitor.press("Enable")
    visitor.sees_status("Standing still")
    with visitor.holding("1"):
        visitor.sees("Wrist flexion: move the hand up", ".reason")


def test_a_crashed_page_changes_nothing_for_the_arm(demo, visitor):
    heard = len(demo.states)
    with visitor.page.expect_event("crash"), pytest.raises(Exception, match=r"crash|ERR_ABORTED"):
        visitor.page.goto("chrome://crash")
    for _ in range(3):
        demo.states.wait_for_new()
    assert all(state.enabled for state in demo.states[heard:])


def test_a_frozen_console_is_reported_at_once_and_holds_nothing_up(demo, visitor):
    decisions, heard = demo.probe.listen(topics.GESTURE), len(demo.states)
    os.kill(demo.console, signal.SIGSTOP)
    try:
        visitor.sees_status("Link lost")
        visitor.audit()
        count = len(decisions)
        wait_until(lambda: len(decisions) > count + 60, "the recognizer to go on deciding")
    finally:
        os.kill(demo.console, signal.SIGCONT)
    visitor.sees_status("Standing still")
    assert all(state.enabled for state in demo.states[heard:])


def test_without_a_link_the_page_says_that_a_stop_did_not_get_through(demo, visitor):
    """Last, since it ends the console."""
    os.kill(demo.console, signal.SIGKILL)
    visitor.sees_status("Link lost")
    visitor.keyboard.press("Space")
    visitor.sees("The stop was not confirmed", "#toast")
    assert demo.states.wait_for_new().enabled
