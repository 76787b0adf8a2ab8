"""Who is let in. The addresses are only ever text here; test_server.py uses a real socket."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_console.web.guard import Guard
from emg_core.errors import UserError


@pytest.mark.parametrize("host", ["127.0.0.1:8080", "localhost:9000", "LOCALHOST", "[::1]:8080"])
def test_loopback_names_need_no_token(host):
    guard = Guard("127.0.0.1")
    assert guard.refusal(host, None, "") == guard.refusal(host, f"http://{host}", "") == ""
    assert guard.url(8080) == "http://127.0.0.1:8080/"


@pytest.mark.parametrize(
    "host",
    [
        "",
        "site.example",
        "localhost.site.example:8080",
        "127.0.0.1.site.example",
        "localhost:8080@site.example",
        "192.0.2.1:8080",
        "localhost\n",
    ],
)
def test_a_foreign_host_is_refused_even_with_its_own_origin(host):
    assert "host name" in Guard("127.0.0.1").refusal(host, f"http://{host}", "")


@pytest.mark.parametrize(
    "origin", ["http://site.example", "null", "", "http://localhost:3000", "http://localhost:80801"]
)
def test_a_foreign_origin_is_refused(origin):
    assert "Other web pages" in Guard("127.0.0.1").refusal("localhost:8080", origin, "")


@pytest.mark.parametrize("address", ["192.0.2.1", "0.0.0.0", "::"])
def test_any_other_address_needs_a_token_of_its_own(address):
    guard = Guard(address)
    assert len(guard.token) >= 32
    assert guard.token != Guard(address).token
    assert guard.url(80).endswith(f"?token={guard.token}")
    assert guard.refusal("192.0.2.1:80", None, guard.token) == ""
    assert "token" in guard.refusal("localhost:80", None, "")
    assert "host name" in guard.refusal("site.example", None, guard.token)
    assert "Other web pages" in guard.refusal("192.0.2.1", "http://site.example", guard.token)


@given(st.text(), st.none() | st.text(), st.text())
def test_nothing_gets_in_without_the_token(host, origin, token):
    guard = Guard("192.0.2.1")
    assert guard.refusal(host, origin, token)
    assert guard.refusal("192.0.2.1", None, token)


@pytest.mark.parametrize(
    ("address", "token", "message"),
    [("lab-pc", "", "IP address"), ("", "", "IP address"), ("192.0.2.1", "short", "16 to 200")],
)
def test_a_bad_address_or_a_weak_token_is_refused(address, token, message):
    with pytest.raises(UserError, match=message):
        Guard(address, token)
