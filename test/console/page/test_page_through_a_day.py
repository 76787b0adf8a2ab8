"""`demo --day` in headless Chromium, played with the keys that the page names and no others."""

import contextlib
import itertools
import math
import re
from collections import Counter

import pytest

from benchmarks.browser import serving
from emg_ros import arm_topics, topics
from support.pages import Visitor, browser_or_skip

# A wearer's taps have a length, ms. One that a busy computer spoils is simply asked for again.
TAP, BETWEEN_TAPS, CLEAR_REST = 300, 300, 1500
MOST_ORDERS = 100
ORDER = re.compile(r"\. (Tap|Hold) (\w(?:, \w)*)\b")
SAYS_OTHERWISE = "(text) => document.querySelector('.steering p').textContent !== text"
BRISK = (
    *("--set", "console.frame_rate=10"),
    *("--set", "controller.limits.linear_speed=0.4"),
    *("--set", "arbiter.linear_speed=0.4"),
    *("--set", "controller.limits.angular_speed=1.6"),
)
# As patient with a busy computer as it can be, and still notice the radio gap.
PATIENT = ("--set", "arbiter.timeout=0.45", "--set", "controller.timeout=2")


def obey(visitor, text):
    """Does as the guide says, until it says something else or seems not to have noticed."""
    page, order = visitor.page, ORDER.search(text)

    def wait_for_news(seconds):
        with contextlib.suppress(visitor.timeout_error):
            page.wait_for_function(SAYS_OTHERWISE, arg=text, timeout=1000 * seconds)

    if not order:
        wait_for_news(10)
    elif order[1] == "Hold":
        page.wait_for_timeout(CLEAR_REST * text.endswith("rest."))
        with visitor.holding(order[2]):
            wait_for_news(20)
        page.wait_for_timeout(BETWEEN_TAPS)
    else:
        for key in order[2].split(", "):
            visitor.keyboard.press(key, delay=TAP)
            page.wait_for_timeout(BETWEEN_TAPS)
        wait_for_news(2)


@pytest.mark.timeout(360)
def test_a_whole_day_with_no_button(probe, tmp_path):
    states, arm = probe.listen(topics.TELEOP_STATE), probe.listen(arm_topics.ARM_STATE)
    poses = probe.listen(topics.ARM_POSE)
    command = ["demo", "--day", "--headless", "--profile-folder", tmp_path, *BRISK, *PATIENT]
    began = {}
    with (
        browser_or_skip() as browser,
        serving(command, cwd=tmp_path) as (url, _),
        Visitor(browser, url) as visitor,
    ):
        visitor.sees("1 of", ".steering")
        guide = visitor.page.locator(".steering p >> visible=true")
        for _ in range(MOST_ORDERS):
            print(text := guide.text_content())
            step = re.sub(r"\d+ of \d+\. ", "", text).partition(".")[0]
            began.setdefault(step, {id(each): len(each) for each in (states, arm, poses)})
            if step == "The day is done":
                break
            heard = len(states)
            obey(visitor, text)
            print("   ", Counter(state.reason or "moving" for state in states[heard:]))
        visitor.sees("The day is done", ".steering")
        visitor.sees("At retracted", ".arm")

    def during(messages, first, until):
        return messages[began[first][id(messages)] : began[until][id(messages)]]

    assert len(list(tmp_path.glob("Visitor/*_refit.profile"))) == 1
    assert not any(state.needs_helper for state in arm)
    grips = [state.gripper for state in during(states, "Bring it to the mouth", "Set it down")]
    assert min(grips) > 0.7
    carried = during(arm, "Bring it to the mouth", "Drink")
    assert any(state.in_mouth_zone for state in carried)
    assert max(state.tilt for state in carried) < math.radians(5)
    after_the_drink = during(states, "Set it down", "The day is done")
    assert any(state.code == "paused" and state.enabled for state in after_the_drink)
    locked = [each.pose.position for each in during(poses, "Turn the chair", "Put the arm away")]
    assert all(a == b for a, b in itertools.pairwise(locked))
