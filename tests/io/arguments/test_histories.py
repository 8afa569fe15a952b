"""What a caller may give as a history."""

import numpy as np
import pytest
from python_objects import ROWS, Frame, refusal


@pytest.mark.parametrize("history", [None, 2, b"log.csv", [("0-0", 1, 2)], np.ones(3), Frame()])
def test_a_history_is_a_file(history):
    assert refusal(ROWS.replay, history).options == ("history",)
