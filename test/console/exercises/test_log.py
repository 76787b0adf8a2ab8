import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_console.exercises.log import FILE_NAME, keep_score, read_scores
from emg_core.errors import UserError

HOLDING = {"kind": "holding", "trials": [{}] * 3, "total": 7, "passed": 2, "accuracy": 0.75}
KEPT = {"kind": "holding", "time": 100, "trials": 3, "total": 7, "passed": 2, "accuracy": 0.75}
FIRST_VERSION = (
    '{"version": 1, "time": 50, "kind": "reaching", "trials": 6, "total": 6, "reached": 0, '
    '"seconds": 360.0, "efficiency": null, "throughput": null}\n'
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_scores_are_added_to_those_of_the_first_version(tmp_path, encoding):
    (tmp_path / FILE_NAME).write_text(FIRST_VERSION, encoding=encoding, newline="\r\n")
    keep_score(tmp_path, HOLDING, 100.2)
    (older, newer), unread = read_scores(tmp_path)
    assert (older["seconds"], older["efficiency"], newer, unread) == (360.0, None, KEPT, [])


def test_an_unfinished_line_is_named_and_costs_no_other(tmp_path):
    (tmp_path / FILE_NAME).write_text(FIRST_VERSION + FIRST_VERSION[:40])
    keep_score(tmp_path, HOLDING, 100)
    scores, unread = read_scores(tmp_path)
    assert ([score["time"] for score in scores], unread) == ([50, 100], [2])


@given(
    st.sampled_from(sorted(json.loads(FIRST_VERSION))),
    st.none() | st.floats() | st.integers() | st.text() | st.lists(st.integers()),
)
def test_whatever_a_line_holds_is_fit_for_the_page_or_named(tmp_path_factory, key, value):
    folder = tmp_path_factory.getbasetemp()
    (folder / FILE_NAME).write_text(json.dumps(json.loads(FIRST_VERSION) | {key: value}))
    scores, unread = read_scores(folder)
    assert len(scores) + len(unread) == 1
    json.dumps(scores, allow_nan=False)


def test_a_file_that_cannot_be_used_is_reported(tmp_path):
    (tmp_path / FILE_NAME).mkdir()
    with pytest.raises(UserError, match="could not be written"):
        keep_score(tmp_path, HOLDING, 100)
    with pytest.raises(UserError, match="could not be read"):
        read_scores(tmp_path)
