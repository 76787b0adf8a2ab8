import sys

from emg_teleop.terminal import progress
from emg_teleop.terminal.progress import ProgressLine


def test_quick_work_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "QUIET_AT_FIRST", 1000)
    with ProgressLine("opening") as line:
        line(0.5)
    assert not capsys.readouterr().err


def test_a_terminal_line_is_erased_when_the_work_is_done(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "QUIET_AT_FIRST", 0)
    line = ProgressLine("opening")
    line(0.5)
    line(1.0)
    assert capsys.readouterr().err == "opening: 50%\x1b[K\r\x1b[K"


def test_a_log_gets_a_plain_line_now_and_then(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_AT_FIRST", 0)
    monkeypatch.setattr(progress, "LOG_PERIOD", 1000)
    with ProgressLine() as line:
        line.show("reading", 0.25)
        line.show("reading", 0.5)
    assert capsys.readouterr().err == "reading: 25%\n"
