"""Uses the console as someone with only a keyboard would."""

import contextlib

import pytest

from benchmarks.browser import NO_BROWSER, find_browser, open_browser

LAPTOP, TABLET = {"width": 1366, "height": 700}, {"width": 820, "height": 1180}
SMALLEST_TARGET = 44

# A box or a radio button is pressed through its label.
SMALL_TARGETS = """(least) => [...document.querySelectorAll("a, button, input")]
  .map((each) => each.closest("label") ?? each)
  .filter((each) => each.offsetWidth && Math.min(each.offsetWidth, each.offsetHeight) < least)
  .map((each) => each.outerHTML)"""


@contextlib.contextmanager
def browser_or_skip():
    pytest.importorskip("playwright")
    if not find_browser():
        pytest.skip(NO_BROWSER)
    with open_browser() as browser:
        yield browser


class Visitor:
    def __init__(self, browser, url):
        from playwright.sync_api import expect

        expect.set_options(timeout=60_000)
        self.expect = expect
        self.page = browser.new_page(viewport=LAPTOP)
        self.page.set_default_timeout(60_000)
        self._url, self._errors, self._requests = url, [], []
        self.page.on("pageerror", lambda error: self._errors.append(error.stack))
        self.page.on("request", lambda request: self._requests.append(request.url))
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
        """No fault by axe, and at either size no small target and no sideways scrolling."""
        from axe_playwright_python.sync_playwright import Axe

        found = Axe().run(self.page)
        assert not found.violations_count, found.generate_report()
        for size in (TABLET, LAPTOP):
            self.page.set_viewport_size(size)
            small = self.page.evaluate(SMALL_TARGETS, SMALLEST_TARGET)
            assert not small, small
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"]
