"""A colcon install may lack a library, and a user may lack the right to priority."""

import subprocess
import sys

from emg_teleop import cli
from emg_teleop.commands import convert
from emg_teleop.doctor import software


def test_a_missing_library_is_one_message_and_doctor_names_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "zstandard", None)
    monkeypatch.setattr(convert, "run", lambda _: __import__("zstandard"))
    assert cli.main(["convert", "day.csv", "-o", "bag"]) == 2
    assert "needs the Python package 'zstandard'" in capsys.readouterr().err
    (finding,) = software.missing_packages()
    assert (finding.name, finding.problem.endswith("pip install zstandard")) == ("zstandard", True)


def test_doctor_says_how_to_get_priority_where_it_is_refused():
    trial = (
        "import os, resource; from emg_teleop.doctor.software import check_priority\n"
        "for limit in (resource.RLIMIT_RTPRIO, resource.RLIMIT_NICE):\n"
        "    resource.setrlimit(limit, (0, 0))\n"
        "import ctypes; ctypes.CDLL(None).prctl(24, 23, 0, 0, 0)  # root loses CAP_SYS_NICE\n"
        "print(check_priority().value)"
    )
    said = subprocess.check_output([sys.executable, "-P", "-c", trial], text=True)
    assert "real-time priority is not allowed" in said
    assert "limits.conf" in said
