"""Serves the web page. It listens to the graph, and is no part of the control path."""

import os
from typing import Any

from emg_console.console import Console
from emg_console.graph_link import GraphLink
from emg_console.server import ConsoleServer
from emg_console.settings import ConsoleSettings
from emg_console.web.guard import TOKEN_VARIABLE, Guard
from emg_core.errors import UserError
from emg_ros.main import run_node
from emg_ros.node import OK, Health, TeleopNode


class ConsoleNode(TeleopNode[ConsoleSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("console", ConsoleSettings, **options)
        self._guard = Guard(self.settings.address, os.environ.get(TOKEN_VARIABLE, ""))
        self._link = GraphLink(self, steering=self.settings.steering)
        self._server: ConsoleServer | None = None

    def listen(self) -> "ConsoleNode":
        settings = self.settings
        console = Console(self._link, settings)
        self._server = ConsoleServer(console, self._guard, settings.port, settings.frame_rate)
        # Not logged, since /rosout and the log files would give the token away.
        print(f"The console is at {self._server.url}", flush=True)
        return self

    def health(self) -> Health:
        return Health(OK, "serving", {"pages": self._server.pages if self._server else 0})

    def close(self) -> None:
        if self._server:
            self._server.stop()
        self._link.close()


def main() -> None:
    run_node(lambda: ConsoleNode().listen(), UserError)


if __name__ == "__main__":
    main()
