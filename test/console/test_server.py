"""The server on a real loopback socket, before a back end that only takes notes."""

import asyncio
import contextlib
import re

import aiohttp
import pytest
from yarl import URL

from emg_console.server import STATIC, ConsoleServer
from emg_console.web import page_link
from emg_console.web.guard import Guard
from emg_console.web.page_link import FRAMES_IN_FLIGHT, PageLink
from emg_core.errors import UserError
from support.waiting import wait_until

TOKEN = "a-token-for-this-test"


class Notes:
    def __init__(self):
        self.commands, self.frames, self.is_open = [], 0, False

    def open(self):
        self.is_open = True

    def close(self):
        self.is_open = False

    def sections(self, now):
        self.frames += 1
        return {"count": self.frames, "fixed": "text"}

    async def command(self, name, arguments):
        self.commands.append(name)
        if name == "slow":
            await asyncio.sleep(3600)
        return "done"


def visit(visitor, token=""):
    """Runs `visitor(session, url, backend)`, and returns the back end."""

    async def run():
        async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as session:
            await asyncio.wait_for(visitor(session, f"http://127.0.0.1:{server.port}", backend), 60)

    backend = Notes()
    server = ConsoleServer(backend, Guard("127.0.0.1", token), 0, 60.0)
    try:
        asyncio.run(run())
        wait_until(lambda: not backend.is_open, "the back end to be closed")
    finally:
        server.stop()
    return backend


async def answer(page):
    while "answer" not in (message := await page.receive_json()):
        pass
    return message


@pytest.mark.parametrize("header", [{"Host": "site.example"}, {"Origin": "http://site.example"}])
def test_a_foreign_host_or_origin_gets_neither_page_nor_socket(header):
    async def visitor(session, url, _):
        for path in ("/", "/main.js"):
            assert (await session.get(url + path, headers=header)).status == 403
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await session.ws_connect(f"{url}/live", headers=header)

    assert visit(visitor).frames == 0


def test_with_a_token_the_printed_address_opens_the_page_and_its_socket():
    async def visitor(session, url, _):
        for query in ("", "?token=wrong"):
            assert (await session.get(f"{url}/{query}")).status == 403
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await session.ws_connect(f"{url}/live{query}")
        assert (await session.get(f"{url}/?token={TOKEN}")).status == 200
        async with session.ws_connect(f"{url}/live") as page:
            assert (await page.receive_json())["frame"] == 1

    visit(visitor, TOKEN)


def test_it_serves_its_own_files_and_no_others():
    async def visitor(session, url, _):
        page = await session.get(url)
        assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
        assert (await session.get(f"{url}/draw/hand.js")).content_type == "text/javascript"
        for path in ("/../server.py", "/%2e%2e/server.py", "/draw/../../guard.py", "/css"):
            assert (await session.get(URL(url + path, encoded=True))).status == 404

    visit(visitor)


def test_the_page_names_no_other_site_and_never_parses_text_as_markup():
    for path in filter(lambda path: path.is_file(), STATIC.rglob("*")):
        text = path.read_text(encoding="utf-8")
        assert set(re.findall(r"https?://[^\s\"']+", text)) <= {"http://www.w3.org/2000/svg"}, path
        assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write", text), path
        assert len(path.relative_to(STATIC).parts) <= 2, "setup.py ships two levels"


def test_nonsense_is_ignored_and_a_stop_never_waits_behind_other_commands():
    async def visitor(session, url, _):
        async with session.ws_connect(f"{url}/live") as page:
            await page.send_json({"seen": (await page.receive_json())["frame"]})
            for text in ("", "[", "[]", "null", '{"do": 1}', '{"seen": "x"}', "[" * 20000):
                await page.send_str(text)
            for _ in range(100):
                await page.send_json({"do": "slow"})
            await page.send_json({"do": "stop", "id": 7})
            assert await answer(page) == {"answer": 7, "ok": True, "text": "done"}

    assert visit(visitor).commands[-1] == "stop"


def test_a_page_that_has_fallen_behind_can_only_stop_and_holds_up_no_other(monkeypatch):
    monkeypatch.setattr(page_link, "LONGEST_LAG", 0.1)

    async def visitor(session, url, _):
        async with contextlib.AsyncExitStack() as stack:
            slow, quick = [
                await stack.enter_async_context(session.ws_connect(f"{url}/live")) for _ in "ab"
            ]
            await slow.send_json({"seen": (await slow.receive_json())["frame"]})
            for _ in range(30):
                await quick.send_json({"seen": (await quick.receive_json())["frame"]})
            await slow.send_json({"do": "enable", "id": 1})
            assert "fallen behind" in (await answer(slow))["text"]
            await slow.send_json({"do": "stop", "id": 2})
            assert (await answer(slow))["ok"]

    assert visit(visitor).commands == ["stop"]


def test_nothing_queues_for_a_slow_page_and_only_changes_are_sent():
    link = PageLink()
    frames = [link.frame({"count": str(n), "fixed": "0"}, n) for n in range(100)]
    assert sum(frame is not None for frame in frames) == FRAMES_IN_FLIGHT
    link.seen(FRAMES_IN_FLIGHT)
    assert link.frame({"count": "100", "fixed": "0"}, 100).endswith('"sections":{"count":100}}')


def test_a_port_in_use_is_refused_with_the_remedy():
    first = ConsoleServer(Notes(), Guard("127.0.0.1"), 0, 25.0)
    try:
        with pytest.raises(UserError, match="Give --console another port"):
            ConsoleServer(Notes(), Guard("127.0.0.1"), first.port, 25.0)
    finally:
        first.stop()
