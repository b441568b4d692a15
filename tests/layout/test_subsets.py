"""Sets of users as rows of bit masks, against Python's own sets."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.layout import subsets
from emulator.support.arrays import ints


@given(st.lists(st.frozensets(st.integers(0, 129), max_size=5), min_size=1, unique=True))
def test_the_standard_order_is_by_size_and_value_with_the_empty_set_last(sets):
    rows = ints([subsets.of(members, 130) for members in sets])
    expected = sorted(sets, key=lambda members: (len(members) or 999, sum(2**k for k in members)))
    assert [set(subsets.members(row)) for row in rows[subsets.order(rows)]] == expected


@pytest.mark.parametrize(("size", "users"), [(0, 3), (2, 5), (5, 5), (2, 70)])
def test_every_subset_of_a_size_comes_once(size, users):
    found = [tuple(subsets.members(row)) for row in subsets.of_size(size, users)]
    assert sorted(found) == list(combinations(range(users), size))
