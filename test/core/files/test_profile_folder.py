import tempfile
from datetime import datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_core.files.profile_folder import ProfileFolder, wearer_name

NOON = datetime(2025, 1, 2, 12)


def add_profile(folder, wearer):
    path = folder.new_paths(wearer, "quick", NOON)[1]
    path.touch()
    return path


@given(st.text(max_size=70) | st.text("./\\~%2eEfF a", max_size=8))
@example("..")
@example("../outside")
@example("/absolute")
@example("%2E%2E")
@example("ü" * 60)
def test_any_name_is_refused_or_gets_a_folder_directly_inside(text):
    with tempfile.TemporaryDirectory() as scratch:
        folder = ProfileFolder(f"{scratch}/profiles")
        try:
            path = add_profile(folder, text)
        except UserError:
            assert not folder.root.exists()
        else:
            assert path.resolve().parent.parent == folder.root.resolve()
            assert folder.wearers() == [wearer_name(text)]


def test_a_second_calibration_in_the_same_second_gets_another_name(tmp_path):
    folder = ProfileFolder(tmp_path)
    first, second = add_profile(folder, "P01"), add_profile(folder, "P01")
    assert folder.profiles("P01") == [second, first]


def test_case_spacing_and_accent_encoding_do_not_make_another_wearer(tmp_path):
    folder = ProfileFolder(tmp_path)
    for spelling in ("Pé 1", " pé  1 ", "Pe\u0301 1"):
        add_profile(folder, spelling)
    assert folder.wearers() == ["Pé 1"]


def test_a_profile_is_found_only_among_the_wearers_own(tmp_path):
    folder = ProfileFolder(tmp_path)
    theirs = add_profile(folder, "P02")
    add_profile(folder, "P01")
    assert folder.find("P02", theirs.stem) == theirs
    with pytest.raises(UserError, match="has no profile called"):
        folder.find("P01", f"../P02/{theirs.stem}")
