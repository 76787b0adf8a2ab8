"""The file of places."""

import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from benchmarks.campaign.rig import Rig
from emg_core.errors import UserError
from jaco_controller.arm import Place
from jaco_controller.guidance.places import Places, plain_name
from jaco_controller.model.geometry import Pose

POSE = Pose((0.3, -0.2, 1e-5), (0.0, 0.6, 0.0, 0.8))
FORMAT_1 = """format: 1
places:
  table:
    position: [0.3, -0.2, 0.4]
    orientation: [0.0, 0.6, 0.0, 0.8]
    joints: [1, 2, 3, 4, 5, 6]
"""


def test_a_file_of_format_1_opens(tmp_path):
    (path := tmp_path / "places.yaml").write_text(FORMAT_1)
    table = Place("table", Pose((0.3, -0.2, 0.4), POSE.orientation), (1, 2, 3, 4, 5, 6))
    assert Places(str(path)).saved == {"table": table}


@examples(max_examples=40)
@given(
    st.sampled_from(["no", "1", "null", "a: b", "<<", "tête", "“x”", "ann’s", "-", "1.5"])
    | st.text(max_size=8)
)
def test_a_name_is_refused_or_comes_back_as_it_was_saved(tmp_path_factory, name):
    path = tmp_path_factory.mktemp("places") / "new" / "places.yaml"
    places = Places(str(path))
    try:
        places.save(Place(name, POSE))
    except UserError:
        assert not path.exists()
    else:
        assert Places(str(path)).saved == {plain_name(name): Place(plain_name(name), POSE)}


def test_each_wearer_has_their_own_and_they_outlast_the_run(tmp_path):
    ann, bo = (str(tmp_path / name / "places.yaml") for name in ("Ann", "Bo"))
    rig = Rig().enabled()
    rig.gate.on_wearer(False, ann)
    assert rig.gate.save_place("desk") == ""
    rig.gate.on_wearer(False, bo)
    assert "desk" not in rig.gate.state.places
    gate = Rig().enabled().gate
    gate.on_wearer(False, ann)
    assert "desk" in gate.state.places
    assert "Did you mean 'desk'" in gate.forget_place("dsk")
    assert gate.forget_place("desk") == ""
    assert Places(ann).saved == {}


def test_an_edit_by_hand_is_not_lost(tmp_path):
    places = Places(str(path := tmp_path / "places.yaml"))
    path.write_text(FORMAT_1)
    places.save(Place("desk", POSE))
    assert list(Places(str(path)).saved) == ["table", "desk"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format: 1", "format: 2", "line 1: this version reads format 1"),
        ("0.3, -0.2, 0.4", "30, -20, 40", "line 3: the position of 'table'"),
        ("0.3, -0.2, 0.4", "0.3, nan, 0.4", "position of 'table'"),
        ("0.6, 0.0, 0.8", "0, 0, 0", "no quaternion"),
        ("position", "postion", "Did you mean 'position'"),
        ("table", "Mouth", "drinking.mouth"),
    ],
)
def test_a_damaged_file_is_named_and_never_written_over(tmp_path, old, new, words):
    (path := tmp_path / "places.yaml").write_text(text := FORMAT_1.replace(old, new))
    gate = Rig().enabled().gate
    gate.on_wearer(False, str(path))
    assert words in gate.state.notice
    assert words in gate.save_place("desk")
    assert path.read_text() == text
