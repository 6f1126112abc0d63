import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from apps.core.arrays import locate

KEYS = st.lists(st.integers(0, 12)) | st.lists(st.integers(-3, 2**40))


@given(KEYS, st.lists(st.integers(-3, 15)))
def test_a_key_is_found_where_it_first_stands(keys, wanted):
    wanted = wanted + keys[:3]
    found = locate(np.array(keys, np.int64), np.array(wanted, np.int64))
    assert found.tolist() == [keys.index(each) if each in keys else -1 for each in wanted]
