import math

import cases
import oracle
import pytest

import subrel
from subrel.engines.bounds import janson


def by_definition(sets, works):
    """ln of Janson's product, over the sets in their order."""
    total = 0.0
    for index, members in enumerate(sets):
        chance = math.prod(map(works, members))
        for earlier in sets[:index]:
            if earlier & members:
                chance *= 1 - math.prod(map(works, earlier - members))
        total += math.log1p(-chance)
    return total


@pytest.mark.parametrize("table", [None, {"b": "0.5", "e": "0.95"}])
def test_a_listed_system_gets_the_product_of_the_definition(listed, table):
    sets = [frozenset(members) for members in ("abc", "bcd", "cdef", "af", "gh")]
    case, (point,) = cases.at_points(listed(sets), "0.7", {"node_p": table})
    expected = by_definition(sets, lambda node: float((table or {}).get(node, 0.7)))
    bound = float(janson.ByPairs(case.system, point).log_unreliability(point))
    assert expected < bound < expected * (1 - 1e-7)


@pytest.mark.parametrize(("spec", "m"), [("hypercube:4", 2), ("nk-star:4,3", 1)])
def test_a_family_gets_the_product_of_the_definition(spec, m):
    system = subrel.network(spec).subnetworks(m)
    case, (point,) = cases.at_points(system, "0.9", {"link_p": "0.95"})
    sets = oracle.sets_of(spec, m, links=True)
    expected = by_definition(sets, lambda element: 0.95 if isinstance(element, frozenset) else 0.9)
    bound = janson.ByGroups.build(case.structure).log_unreliability(point)
    assert float(bound) == pytest.approx(expected, rel=1e-12)
