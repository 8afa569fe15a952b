import numpy as np
import pytest

import subrel


@pytest.mark.parametrize("block", [2, np.int64(2), np.array([2]), (2,), "2"])
def test_a_box_of_one_side_may_be_a_number(block):
    assert subrel.network("mesh:8").subnetworks(block=block).count == 7


@pytest.mark.parametrize(
    "shape",
    [{"block": 2}, {"block": 2.5}, {"block": {}}, {"block": "2x2", "rotate": [1]}, {"policy": [1]}],
)
def test_a_value_of_the_wrong_kind_is_an_input_error(shape):
    with pytest.raises(subrel.InputError):
        subrel.network("mesh:8x8").subnetworks(**{"block": "2x2"} | shape)
