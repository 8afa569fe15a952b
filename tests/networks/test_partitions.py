import pytest

from subrel.errors import InputError
from subrel.model.rules import BestPartition, Counting, Packing
from subrel.networks.partitions import FixedSubnetworks, rule_for
from subrel.networks.spec import parse_spec
from subrel.networks.standard import StandardSubnetworks


def test_the_subnetworks_of_one_group_partition_the_nodes():
    fixed = FixedSubnetworks(StandardSubnetworks(parse_spec("star:5"), 2), (1, 3))
    assert fixed.elements(True, False).sum(axis=0).tolist() == [1] * 120
    assert fixed.names([0, 19]) == ["X1X2X", "X5X4X"]


@pytest.mark.parametrize(
    ("spec", "advice"),
    [("star:5", "choose from 2 to 5"), ("bubble-sort:5", "use 1,2 or 1,5 or 4,5")],
)
def test_positions_that_are_no_group_are_refused(spec, advice):
    with pytest.raises(InputError, match=advice):
        FixedSubnetworks(StandardSubnetworks(parse_spec(spec), 2), (0, 2))


@pytest.mark.parametrize(
    ("spec", "m", "first_fit", "rule"),
    [
        ("pancake:4", 1, False, Counting),
        ("star:4", 1, False, BestPartition),
        ("star:4", 1, True, Packing),
        ("star:4", 2, False, Packing),
        ("balanced-hypercube:2", 1, False, Packing),
        ("balanced-hypercube:3", 1, False, BestPartition),
    ],
)
def test_a_packing_is_needed_unless_a_partition_is_best(spec, m, first_fit, rule):
    subnetworks = StandardSubnetworks(parse_spec(spec), m)
    assert isinstance(rule_for(subnetworks, False, first_fit, one_group=False), rule)
