"""`brainflow:BOARD`: OpenBCI's boards, and the others that BrainFlow drives."""

import os
import re
from importlib import resources
from types import ModuleType

from emg_core.errors import UserError, unknown_name
from emg_core.extras import require
from emg_drivers.boards.board import SYNTHETIC, BoardSource, Library
from emg_drivers.device import LinkError
from emg_drivers.serial_port import is_pseudo_terminal
from emg_drivers.settings import SourceSettings
from emg_drivers.source import Sink

# With no address, the library searches the network for these, or dials a factory address.
ON_NETWORK = re.compile("wifi|^galea(?!.*serial)|emotibit|biolistener|notion|crown")


def board_names(module: ModuleType) -> dict[str, int]:
    """As `--source` takes them: CYTON_DAISY_BOARD is cyton-daisy."""
    return {
        _plain(name): int(number)
        for name, number in module.BoardIds.__members__.items()
        if number >= SYNTHETIC
    }


class BrainFlow(BoardSource):
    def __init__(self, settings: SourceSettings) -> None:
        if not (typed := settings.argument):
            raise UserError("brainflow needs a board, as in --source brainflow:cyton.")
        module = require("brainflow.board_shim", "brainflow")
        # It asks for the files of a module, which Python 3.11 refuses, and then for pkg_resources.
        vars(module)["files"] = lambda _: resources.files("brainflow")
        boards = board_names(module)
        name = next((each for each in boards if str(boards[each]) == typed), _plain(typed))
        if name not in boards:
            raise UserError(unknown_name("board", typed, boards))
        if boards[name] != SYNTHETIC and not settings.board.playback:
            _check_addressed(name, settings)
        library = Library(module.BoardShim, module.BrainFlowInputParams, module.BrainFlowError)
        super().__init__(settings, library, boards[name], f"the {name} board")

    def is_emulated(self) -> bool:
        return is_pseudo_terminal(self.settings.address)

    def session(self, sink: Sink) -> None:
        port = self.settings.address
        if port.startswith("/") and not os.path.exists(port):
            raise LinkError(f"{self.device} on {port} is unplugged")
        super().session(sink)


def _plain(name: str) -> str:
    return re.sub(r"[\s_]", "-", name.lower()).removesuffix("-board")


def _check_addressed(name: str, settings: SourceSettings) -> None:
    """Left to itself, the library takes the first board that it finds, on whoever's arm."""
    if ON_NETWORK.search(name):
        if not settings.host:
            raise UserError(f"the {name} board needs --host, its address on the network.")
    elif not settings.address and not any("serial_number" in o for o in settings.board.options):
        raise UserError(f"the {name} board needs --address: its serial port or Bluetooth address.")
