import sys

import pytest

from emg_core import extras
from emg_core.errors import UserError


@pytest.fixture
def packages(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv(extras.INSTALLER, raising=False)
    yield tmp_path
    sys.modules.pop("rare_library", None)


def use_installer(packages, monkeypatch, program):
    (packages / "installer.py").write_text(program)
    monkeypatch.setenv(extras.INSTALLER, str(packages / "installer.py"))


def test_a_missing_library_names_its_extra(packages):
    with pytest.raises(UserError, match=r"'rare_library'.*pip install '\.\[rare\]'"):
        extras.require("rare_library", "rare")


def test_a_clone_installs_it_when_first_needed(packages, monkeypatch):
    library = str(packages / "rare_library.py")
    program = f"import sys; open({library!r}, 'w').write(f'EXTRA = {{sys.argv[1]!r}}')"
    use_installer(packages, monkeypatch, program)
    assert extras.require("rare_library", "rare").EXTRA == "rare"


def test_a_failed_install_is_one_message(packages, monkeypatch):
    use_installer(packages, monkeypatch, "raise SystemExit(1)")
    with pytest.raises(UserError, match="'rare' extra could not be installed"):
        extras.require("rare_library", "rare")


def test_a_library_that_does_not_load_says_why(packages):
    (packages / "rare_library.py").write_text("raise OSError('librare.so: no such file')")
    with pytest.raises(UserError, match=r"does not load: librare\.so"):
        extras.require("rare_library", "rare")
