"""Who may reach the page. It can move an arm, and any web site can send requests to loopback."""

import hmac
import ipaddress
import re
import secrets
import socket

from emg_core.errors import UserError

TOKEN_VARIABLE = "EMG_TELEOP_CONSOLE_TOKEN"
SHORTEST_TOKEN = 16

_HOST = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::[0-9]{1,5})?")


class Guard:
    """On loopback there is no token unless one is given. Elsewhere one is made if none is."""

    def __init__(self, address: str, token: str = "") -> None:
        try:
            self.address = ipaddress.ip_address("127.0.0.1" if address == "localhost" else address)
        except ValueError:
            raise UserError(
                f"the console's address must be an IP address of this computer, not '{address}'."
            ) from None
        if token and not re.fullmatch(rf"[A-Za-z0-9_-]{{{SHORTEST_TOKEN},200}}", token):
            raise UserError(
                f"{TOKEN_VARIABLE} must be {SHORTEST_TOKEN} to 200 letters, digits, - or _."
            )
        self.token = token or ("" if self.address.is_loopback else secrets.token_urlsafe(24))
        self._own_name = socket.gethostname().lower()

    def url(self, port: int) -> str:
        host = f"[{self.address}]" if self.address.version == 6 else str(self.address)
        if self.address.is_unspecified:
            host = self._own_name
        return f"http://{host}:{port}/" + (f"?token={self.token}" if self.token else "")

    def refusal(self, host: str, origin: str | None, token: str) -> str:
        """Why a request with these headers and this token is turned away; empty if it is not."""
        if not self._is_own(host.lower()):
            return "This console does not answer to that host name. Use its IP address."
        if origin is not None and origin.lower() != f"http://{host.lower()}":
            return "Other web pages may not use this console."
        if self.token and not hmac.compare_digest(
            token.encode(errors="replace"), self.token.encode()
        ):
            return "This console needs its token. Open the whole address that it printed at start."
        return ""

    def _is_own(self, host: str) -> bool:
        """A foreign name could be pointed at this computer. The port may be a tunnel's."""
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found["six"] or found["name"]
        try:
            return ipaddress.ip_address(name).is_loopback or not self.address.is_loopback
        except ValueError:
            own = () if self.address.is_loopback else (self._own_name, f"{self._own_name}.local")
            return name in ("localhost", *own)
