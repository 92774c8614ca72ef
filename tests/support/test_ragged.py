"""Rows of unequal length."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qudec.support.algebra.ragged import equal_rows

values = st.sampled_from([0, 1, -1, 2**32, 2**63 - 1])


@given(st.lists(st.lists(st.tuples(values, values), max_size=2).map(tuple), max_size=60))
def test_equal_rows_are_numbered_in_order_of_appearance(rows):
    entries = np.array([entry for row in rows for entry in row], np.int64).reshape(-1, 2)
    numbers, firsts = equal_rows(np.cumsum([0, *map(len, rows)]), *entries.T)
    distinct = list(dict.fromkeys(rows))
    assert numbers.tolist() == [distinct.index(row) for row in rows]
    assert firsts.tolist() == [rows.index(row) for row in distinct]
