"""A D-Bus of one's own, so that an emulated BlueZ never meets the computer's real one."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

from emg_core.errors import UserError
from emg_ros.process import end_with_parent

CONFIGURATION = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/>
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
  </policy>
</busconfig>
"""


class PrivateBus:
    def __init__(self) -> None:
        if (daemon := shutil.which("dbus-daemon")) is None:
            raise UserError(
                "emulating Bluetooth needs the program dbus-daemon. Install it, "
                "or emulate myo-dongle instead."
            )
        self._folder = tempfile.TemporaryDirectory(prefix="emg-teleop-")
        self.address = f"unix:path={quote(self._folder.name)}/bus"
        configuration = Path(self._folder.name, "bus.conf")
        configuration.write_text(CONFIGURATION.format(address=self.address))
        self._process = subprocess.Popen(
            [daemon, f"--config-file={configuration}", "--nofork", "--print-address"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            process_group=0,  # Ctrl-C must not end the bus before those who use it
            preexec_fn=end_with_parent,
        )
        said = ""
        for line in self._process.stdout or ():
            if line.startswith("unix:"):
                return
            said += line
        self.close()
        raise UserError(f"dbus-daemon did not start: {said.strip()}")

    def close(self) -> None:
        with self._process:
            self._process.terminate()
        self._folder.cleanup()
