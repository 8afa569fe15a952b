"""The bounds on a mean life hold the exact value."""

import cases
import pytest
from flint import arb

import subrel
from subrel.engines.sampling.life_bounds import least_mean_life, most_mean_life


@pytest.mark.parametrize("at_least", [1, 2])
@pytest.mark.parametrize(("spec", "shape"), [("star:4", {}), ("mesh:4x5", {"block": "2x2"})])
def test_the_exact_mean_lies_between_the_bounds(spec, shape, at_least):
    system = subrel.network(spec).subnetworks(**shape, at_least=at_least)
    arguments = cases.alike(system), at_least, [arb(0), arb(0)], [arb(2), arb(0)]
    exact = float(system.mttf(2, method="exact"))
    assert exact / 3 < least_mean_life(*arguments) < exact < most_mean_life(*arguments) < 3 * exact


def test_the_lower_bound_is_exact_for_disjoint_subnetworks():
    """Four boxes of four nodes: the second longest life is (1/4 + 1/3 + 1/2) / 4."""
    case = cases.alike(subrel.network("mesh:4x4").subnetworks(block="2x2", aligned=True))
    bound = least_mean_life(case, 2, [arb(0), arb(0)], [arb(1), arb(0)])
    assert float(bound) == pytest.approx(13 / 48)
