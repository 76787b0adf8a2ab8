"""Kinova's client, held so that no call has to be waited for and a dead link costs nothing."""

import concurrent.futures
import contextlib
import functools
import os
import socket
import warnings
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from emg_core.errors import UserError
from jaco_controller.backends.linked_arm import LinkError

SETUP_TIMEOUT = 1.0
HOW_TO_INSTALL = (
    "Download the wheel for your firmware from Kinova: the readme of "
    "github.com/Kinovarobotics/Kinova-kortex2_Gen3_G3L links to it. Then run "
    "`pip install --no-deps kortex_api-*.whl` and `pip install protobuf==3.20.3 deprecated`."
)


class RefusalError(LinkError):
    def __init__(self, call: str, code: str) -> None:
        super().__init__(f"the arm refused {call} ({code})")
        self.code = code


@functools.cache
def load_api() -> Any:
    # Its generated messages are too old for the compiled parser of protobuf 4 and later.
    os.environ.setdefault("PROTOCOL_BUFFERS_PYTHON_IMPLEMENTATION", "python")
    warnings.filterwarnings("ignore", category=DeprecationWarning, module="kortex_api")
    try:
        from kortex_api import RouterClient, TCPTransport
        from kortex_api.autogen.client_stubs import (
            BaseClientRpc,
            BaseCyclicClientRpc,
            SessionClientRpc,
        )
        from kortex_api.autogen.messages import Base_pb2, BaseCyclic_pb2, Errors_pb2, Session_pb2
    except (ImportError, AttributeError, TypeError) as error:
        cause = str(error).partition("\n")[0]
        raise UserError(
            f"--arm kortex needs Kinova's kortex_api, which does not load ({cause}). "
            + HOW_TO_INSTALL
        ) from error
    services = (
        SessionClientRpc.SessionFunctionUid,
        BaseCyclicClientRpc.BaseCyclicFunctionUid,
        BaseClientRpc.BaseFunctionUid,
    )
    return SimpleNamespace(
        transport=TCPTransport.TCPTransport,
        router=RouterClient.RouterClient,
        options=RouterClient.RouterClientSendOptions,
        base_client=BaseClientRpc.BaseClient,
        functions={uid.name.removeprefix("uid"): uid for service in services for uid in service},
        base=Base_pb2,
        cyclic=BaseCyclic_pb2,
        session=Session_pb2,
        errors=Errors_pb2,
    )


class _HungUp(BaseException):
    """Ends the transport's receiving loop, which goes on after any ordinary exception."""


def _until_hung_up(receive: Callable[[], None]) -> None:
    with contextlib.suppress(_HungUp):
        receive()


class _Wire:
    """The socket under Kinova's transport, which would spin on a closed one and print errors."""

    def __init__(self, host: str, port: int) -> None:
        self.socket = socket.create_connection((host, port), SETUP_TIMEOUT)
        self.socket.settimeout(None)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.fileno = self.socket.fileno
        self.broken = False

    def connect(self, _: object) -> None:
        """Done already, with a timeout."""

    def sendall(self, data: bytes) -> None:
        try:
            self.socket.sendall(data, socket.MSG_DONTWAIT)
        except OSError:
            self.broken = True

    def recv(self, size: int) -> bytes:
        # The transport drops a prefix that arrives in two pieces.
        with contextlib.suppress(OSError):
            if len(data := self.socket.recv(size, socket.MSG_WAITALL)) == size:
                return data
        self.broken = True
        raise _HungUp


class KortexClient:
    """Kinova's SessionManager is left out: its keep-alive thread would hide a hung controller."""

    def __init__(self, host: str, port: int) -> None:
        self.api = load_api()
        self._place = f"{host}:{port}"
        try:
            self._wire = _Wire(host, port)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise LinkError(
                f"no Kortex arm at {self._place} ({cause}): check its address, cable and power"
            ) from error
        self._transport = self.api.transport()
        self._transport.sock.close()
        self._transport.sock = self._wire
        self._router = self.api.router(self._transport, lambda _: None)
        self._options = self.api.options()
        self._options.timeout_ms = SETUP_TIMEOUT * 1000
        self._base = self.api.base_client(self._router)
        receiver = self._transport.tcp_transport_thread
        receiver.run = functools.partial(_until_hung_up, receiver.run)
        self._transport.connect(host, port)

    def start(self, name: str, request: Any = None) -> concurrent.futures.Future[Any]:
        """Send a call. Kinova's stubs would wait for the reply, and a stop would wait with them."""
        if self._wire.broken:
            raise LinkError(f"the arm at {self._place} hung up")
        payload = None if request is None else request.SerializeToString()
        return self._router.send(payload, 1, self.api.functions[name], 0, self._options)

    def call(self, name: str, request: Any = None, timeout: float = SETUP_TIMEOUT) -> bytes:
        """Wait for the reply: for setting up and closing only."""
        future = self.start(name, request)
        try:
            if code := self.refusal(future.exception(timeout)):
                raise RefusalError(name, code)
        except concurrent.futures.TimeoutError:
            raise LinkError(f"the arm at {self._place} does not answer {name}") from None
        return future.result().payload

    def refusal(self, error: BaseException | None) -> str:
        """The name of the error's code. The arm's own text is left out: it could quote a login."""
        if error is None:
            return ""
        code = getattr(error, "error_sub_code", None)
        names = {number: name for name, number in self.api.errors.SubErrorCodes.items()}
        return names.get(code, f"error {code}")

    def on_action(self, callback: Callable[[Any], None]) -> None:
        try:
            options = self.api.base.NotificationOptions()
            self._base.OnNotificationActionTopic(callback, options, options=self._options)
        except Exception as error:
            raise LinkError(f"the arm at {self._place} does not report its actions") from error

    def close(self) -> None:
        self._transport.event.set()
        with contextlib.suppress(OSError):
            self._wire.socket.shutdown(socket.SHUT_RDWR)
        self._transport.tcp_transport_thread.join()
        self._wire.socket.close()
