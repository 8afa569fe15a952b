"""Stand-ins for the objects of pandas, and small networks to give them to."""

import numpy as np
import pytest

import subrel

SQUARE = subrel.network("mesh:2x2")


ROWS = SQUARE.subnetworks(block="1x2")


class Frame:
    """Like a pandas frame with the default headers, a loop over it gives 0 and 1."""

    columns = (0, 1)

    def __iter__(self):
        return iter(self.columns)

    def items(self):
        return [(0, [5, 6]), (1, [6, 7])]


def refusal(call, *arguments, **options):
    with pytest.raises(subrel.InputError) as caught:
        call(*arguments, **options)
    return caught.value


LINE = subrel.network("mesh:8")


class Series:
    """Like a pandas Series, a loop over it gives its values."""

    def __init__(self, values):
        self.index = np.array(list(values))
        self.items = values.items
        self._values = values.values()

    def __iter__(self):
        return iter(self._values)
