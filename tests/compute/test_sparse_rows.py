import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prnopt.compute.sparse_rows import SparseRows


def plain(lists):
    return [lists.row(i).tolist() for i in range(lists.total)]


def packed(rows):
    items = np.array([item for row in rows for item in row], np.int32)
    return SparseRows.from_sizes(np.array([len(row) for row in rows], np.int64), items)


@given(st.lists(st.lists(st.integers(0, 5)), max_size=6), st.sets(st.integers(0, 5)))
def test_operations_match_those_on_python_lists(rows, kept):
    lists, picks = packed(rows), [k for k in [3, 0, 3, 1] if k < len(rows)]
    assert plain(lists.take(np.array(picks, np.int64))) == [rows[k] for k in picks]
    assert plain(lists.joined(packed(rows[::-1]))) == rows + rows[::-1]
    assert plain(lists.transposed(6)) == [
        [i for i, row in enumerate(rows) for j in row if j == k] for k in range(6)
    ]
    renumbered = [[sorted(kept).index(item) for item in row if item in kept] for row in rows]
    assert plain(lists.restricted(np.isin(np.arange(6), list(kept)))) == renumbered


@pytest.mark.parametrize("total", [2**16 - 1, 2**16, 2**16 + 1])
def test_owners_past_sixteen_bits_keep_their_items(total):
    lists = SparseRows.from_pairs(np.array([total - 1, 1, total - 1]), np.array([7, 8, 9]), total)
    assert (lists.row(1).tolist(), lists.row(total - 1).tolist()) == ([8], [7, 9])
