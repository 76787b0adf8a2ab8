"""Uses the console as someone with only a keyboard would."""

import contextlib
import re
from pathlib import Path

import pytest

from benchmarks.browser import NO_BROWSER, find_browser, open_browser

PHONE = {"width": 375, "height": 740}
TABLET = {"width": 1024, "height": 768}
LAPTOP = {"width": 1366, "height": 700}
SMALLEST_TARGET = 44
LAYOUT_FAULTS = Path(__file__).with_name("layout_faults.js").read_text()
ABSOLUTE_PATH = re.compile(r"(?<![^\s'\"(])/[\w.-]+/\S+")

# Notes the pitch of each note that is played, and each text that is spoken. Headless Chromium
# has no voice, so it is given one of its own and one that needs the network.
EARS = """
  window.heard = [];
  const setValue = AudioParam.prototype.setValueAtTime;
  AudioParam.prototype.setValueAtTime = function (value, time) {
    heard.push(value);
    return setValue.call(this, value, time);
  };
  window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
  const voices = [false, true].map((localService) => ({ lang: "en-GB", localService }));
  speechSynthesis.getVoices = () => voices;
  speechSynthesis.speak = ({ text, voice }) => heard.push(voice.localService && text);
"""


@contextlib.contextmanager
def browser_or_skip():
    pytest.importorskip("playwright")
    if not find_browser():
        pytest.skip(NO_BROWSER)
    with open_browser() as browser:
        yield browser


class Visitor:
    def __init__(self, browser, url):
        from playwright import sync_api

        sync_api.expect.set_options(timeout=60_000)
        self.expect, self.timeout_error = sync_api.expect, sync_api.TimeoutError
        self.page = browser.new_page(viewport=LAPTOP)
        self.page.set_default_timeout(60_000)
        self._url, self._errors, self._requests = url.partition("#")[0], [], []
        self.page.on("pageerror", lambda error: self._errors.append(error.stack))
        self.page.on("request", lambda request: self._requests.append(request.url))
        self.page.add_init_script(EARS)
        self.page.goto(url)
        self.keyboard = self.page.keyboard

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        if failure:
            print(self.page.locator("body").inner_text(), *self._errors)
        self.page.close()
        assert not self._errors, self._errors
        assert all(each.startswith(self._url) for each in self._requests if each.startswith("http"))

    def control(self, name, role="button"):
        return self.page.get_by_role(role, name=name, exact=isinstance(name, str))

    def tab_to(self, name, role="button"):
        control = self.control(name, role)
        self.expect(control).to_be_enabled()
        element = control.element_handle()
        is_focused = "(it) => it === document.activeElement"
        lies_ahead = "(it) => document.activeElement.compareDocumentPosition(it) & 4"
        for _ in range(60):
            if element.evaluate(is_focused):
                return
            self.keyboard.press("Tab" if element.evaluate(lies_ahead) else "Shift+Tab")
        raise AssertionError(f"the Tab key never reaches {name}")

    def press(self, name, role="button"):
        self.tab_to(name, role)
        self.keyboard.press("Enter")

    def sees(self, text, within="body"):
        self.expect(self.page.locator(f"{within} >> visible=true")).to_contain_text(
            text, use_inner_text=True
        )

    def sees_status(self, headline):
        self.expect(self.page.locator(".headline")).to_have_text(headline)

    @contextlib.contextmanager
    def holding(self, key):
        self.keyboard.down(key)
        yield
        self.keyboard.up(key)

    def audit(self):
        """No fault by axe, no absolute path, and no fault of layout at any of three sizes."""
        from axe_playwright_python.sync_playwright import Axe

        found = Axe().run(self.page)
        assert not found.violations_count, found.generate_report()
        assert not ABSOLUTE_PATH.findall(self.page.locator("body").inner_text())
        for size in (PHONE, TABLET, LAPTOP):
            self.page.set_viewport_size(size)
            faults = self.page.evaluate(LAYOUT_FAULTS, SMALLEST_TARGET)
            assert not faults, (size, faults)

    def hears(self, words):
        """Returns the notes and words up to these, and forgets them."""
        self.page.wait_for_function("(words) => heard.includes(words)", arg=words)
        return self.page.evaluate("(words) => heard.splice(0, heard.indexOf(words) + 1)", words)
