"""The tables obey the laws of a field."""

import numpy as np
import pytest

from subrel.engines.optimize.finite_field import FiniteField, next_field_order


@pytest.mark.parametrize("order", [2, 3, 4, 7, 8, 9, 16, 25, 27])
def test_the_laws(order):
    field = FiniteField(order)
    plus, times = field.plus, field.times
    a, b, c = np.indices((order,) * 3)
    assert (times[a, plus[b, c]] == plus[times[a, b], times[a, c]]).all()
    for table in (plus, times):
        assert (table == table.T).all()
        assert (table[a, table[b, c]] == table[table[a, b], c]).all()
    assert (np.sort(plus) == np.arange(order)).all()
    assert (times[np.arange(1, order), field.inverse[1:]] == 1).all()


def test_the_next_order():
    assert [next_field_order(least) for least in (1, 6, 9, 14, 33)] == [2, 7, 9, 16, 37]
