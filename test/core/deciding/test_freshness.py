from hypothesis import given
from hypothesis import strategies as st

from emg_core.deciding.freshness import Freshness


@given(st.floats(-1e9, 1e9), st.floats(0.99, 1.01), st.lists(st.floats(0, 0.08), max_size=300))
def test_any_offset_a_drifting_clock_and_jitter_are_fresh(offset, pace, delays):
    freshness = Freshness(0.1)
    for index, delay in enumerate(delays):
        assert freshness.problem(offset + index * 0.1 * pace, index * 0.1 + delay) == ""


def test_a_stamp_that_stands_still_goes_stale():
    freshness = Freshness(0.1)
    problems = [freshness.problem(5.0, 0.02 * index) for index in range(7)]
    assert problems == [""] * 6 + ["stamps are 118 ms stale"]


def test_a_clock_step_is_reported_once_and_then_accepted():
    freshness = Freshness(0.1)
    problems = [freshness.problem(stamp, now) for stamp, now in [(0, 0), (60, 0), (60.1, 0.1)]]
    assert problems == ["", "stamps jumped 60000 ms ahead", ""]
