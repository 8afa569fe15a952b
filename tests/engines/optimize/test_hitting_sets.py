"""The solver proves the optimum, whatever cut it has to beat and whatever atom it starts from."""

import numpy as np
import oracle
import pytest
from cut_oracle import fewest_by_solver

from subrel.engines.optimize.covering import Covering
from subrel.engines.optimize.gap import Cut, Gap, LowerBound
from subrel.engines.optimize.hitting_sets import narrow_by_solver
from subrel.model.case import Case
from subrel.networks.spec import parse_spec
from subrel.networks.standard import StandardSubnetworks


@pytest.mark.parametrize(
    ("spec", "m", "links", "spared"),
    [
        ("hypercube:4", 2, False, 0),
        ("hypercube:4", 2, True, 3),
        ("balanced-hypercube:3", 1, False, 1),
        ("complete-transposition:4", 1, True, 0),
        ("nk-star:4,3", 1, True, 2),
    ],
)
def test_with_a_symmetry(spec, m, links, spared):
    subnetworks = StandardSubnetworks(parse_spec(spec), m)
    system = Case(subnetworks, not links, links).system
    covering = Covering.of(subnetworks.words, links, spared)
    is_symmetric = covering is not None and covering.words_are_alike
    fewest = fewest_by_solver(oracle.sets_of(spec, m, not links, links), spared)
    for to_beat in (fewest, fewest + 1, system.atoms):
        gap = Gap(LowerBound(1, "the test"))
        gap.offer(Cut(np.arange(to_beat), "the test"))
        narrow_by_solver(system, spared, gap, 60, is_symmetric)
        assert gap.lower.faults == gap.upper == fewest
