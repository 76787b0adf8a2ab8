import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_drivers.boards.counter import PacketCounter


def missing_in(numbers, size=7):
    counter = PacketCounter()
    parts = np.split(np.array(numbers, float), range(size, len(numbers), size))
    return np.concatenate([counter.missing(part) for part in parts])


@settings(max_examples=20)
@given(
    lost=st.sets(st.integers(40, 598), max_size=30),
    step=st.sampled_from([1, 2]),
    modulus=st.sampled_from([256, 2**32]),
    size=st.integers(4, 20),
)
def test_lost_samples_are_found_whatever_the_step_and_the_range(lost, step, modulus, size):
    kept = np.array([number for number in range(600) if number not in lost])
    found = missing_in(kept * step % modulus, size)
    assert np.array_equal(found[1:], np.diff(kept) - 1)


@pytest.mark.parametrize("numbers", [[0] * 99, np.arange(400) // 2 % 100, [np.nan, np.inf] * 50])
def test_numbers_that_do_not_count_samples_show_no_loss(numbers):
    assert not missing_in(numbers).any()
