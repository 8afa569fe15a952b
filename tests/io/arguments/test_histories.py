"""What a caller may give as a history."""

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


@pytest.mark.parametrize("history", [None, 2, b"log.csv", [("0-0", 1, 2)], np.ones(3), Frame()])
def test_a_history_is_a_file(history):
    assert refusal(ROWS.replay, history).options == ("history",)
