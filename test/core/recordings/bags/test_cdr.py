import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_core.recordings.bags.cdr import Codec

NAME = "demo/msg/Mixed"
DEFINITION = f"""
# Odd sizes, so that every field needs padding.
uint8 LIMIT=3
string GREETING = "a # b"
bool flag
float64[] values  # may be empty
string<=20 text "default"
Part[<=3] parts
int16[3] fixed
uint64 last
{"=" * 80}
MSG: demo/Part
string name
float32 weight
"""
STORE = get_typestore(Stores.EMPTY)
STORE.register(get_types_from_msg(DEFINITION, NAME))
CODEC = Codec(NAME, DEFINITION)

PARTS = st.fixed_dictionaries({"name": st.text(max_size=5), "weight": st.floats(-9, 9, width=32)})
MESSAGES = st.fixed_dictionaries(
    {
        "flag": st.booleans(),
        "values": st.lists(st.floats(-9, 9), max_size=3),
        "text": st.text(max_size=5),
        "parts": st.lists(PARTS, max_size=3),
        "fixed": st.lists(st.integers(-99, 99), min_size=3, max_size=3),
        "last": st.integers(0, 2**64 - 1),
    }
)


@given(MESSAGES, st.booleans())
def test_it_agrees_with_an_independent_library_in_both_byte_orders(values, little_endian):
    theirs = STORE.deserialize_cdr(CODEC.encode(values), NAME)
    ours = CODEC.decode(bytes(STORE.serialize_cdr(theirs, NAME, little_endian=little_endian)))
    found = {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in vars(ours).items()}
    assert found | {"parts": [vars(part) for part in ours.parts]} == values


@given(MESSAGES, st.integers(1, 200))
def test_a_message_that_is_cut_short_is_an_error(values, missing):
    with pytest.raises(ValueError, match=r"does not fit|buffer|offset"):
        CODEC.decode(CODEC.encode(values)[:-missing])
