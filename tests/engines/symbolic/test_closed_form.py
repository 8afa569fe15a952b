import math
from collections import Counter
from functools import cache

import cases
import pytest
from family_cases import (
    LINK_CASES,
    NODE_CASES,
    WITH_FORMULAS,
    masks,
    sum_by_nodes,
    sum_by_nodes_and_links,
    unlisted_sum,
)

import subrel
from subrel.engines.symbolic import notation, sums
from subrel.networks.spec import parse_spec


def test_every_family_is_covered_here():
    assert {spec.split(":")[0] for spec, *_ in NODE_CASES} == set(WITH_FORMULAS)
    assert set(LINK_CASES) == set(WITH_FORMULAS)


@pytest.mark.parametrize(("spec", "m", "order"), NODE_CASES)
def test_closed_forms_against_plain_enumeration(spec, m, order):
    family, sizes = spec.split(":")[0], parse_spec(spec).values
    formula, expected = subrel.formula(family, m, order), sum_by_nodes(masks(spec, m), order)
    assert dict(formula.at(bound=False, **sizes)) == expected
    assert sum(kind["count"] for kind in formula.types(**sizes)) == expected.total()
    case = cases.alike(subrel.network(spec).subnetworks(m))
    for plan in sums.plans(case, order):
        assert {e: c for (e, _), c in plan.run()[-1].terms.items()} == expected, plan.name


@cache
def formula_with_links(family, m):
    """One formula serves all cases with this m, since it holds the sums of every lower order."""
    highest_order = max(order for _, case_m, order in LINK_CASES[family] if case_m == m)
    return subrel.formula(family, m, highest_order, links=True)


def links_alone(terms):
    total = Counter()
    for (_, links), count in terms.items():
        total[0, links] += count
    return total


@pytest.mark.parametrize(
    ("family", "size", "m", "order"),
    [(name, *case) for name in LINK_CASES for case in LINK_CASES[name]],
)
def test_every_form_against_plain_enumeration(family, size, m, order):
    spec = f"{family}:{size}"
    formula = formula_with_links(family, m)
    sizes = parse_spec(spec).values
    expected = sum_by_nodes_and_links(spec, m, order)
    assert {(a, b): c for a, b, c in formula.at(order, bound=False, **sizes)} == expected
    tree = notation.parse(formula.to_dict()["sums"][order - 1]["text"], sizes)
    assert notation.Evaluator().value(tree, sizes) == expected
    by_type = Counter()
    for row in formula.types(order, **sizes):
        by_type[row["union"], row["links"]] += row["count"]
    assert +by_type == expected
    assert unlisted_sum(spec, m, order, nodes=True) == expected
    assert unlisted_sum(spec, m, order, nodes=False) == links_alone(expected)


@pytest.mark.parametrize(
    ("spec", "m", "order"), [("nk-star:9,8", 2, 4), ("arrangement:10,9", 3, 3)]
)
def test_sizes_at_which_every_shape_occurs(spec, m, order):
    """Too large to enumerate, but each sum must count every set once."""
    system = subrel.network(spec).subnetworks(m)
    terms = subrel.formula(spec.split(":")[0], m, order).at(bound=False, **parse_spec(spec).values)
    assert sum(count for _, count in terms) == math.comb(system.count, order)


def test_kung_s_nine_types():
    formula = subrel.formula("nk-star", order=4)
    counts = sorted(kind["count"] for kind in formula.types(n=8, k=6))
    assert counts == [280, 390, 5040, 5040, 6720, 8400, 10080, 20160, 35280]
    assert sum(kind["count"] for kind in formula.types(n=9, k=7)) == 316251


def test_the_range_of_the_balanced_hypercube_is_sharp():
    formula = subrel.formula("balanced-hypercube", order=3)
    assert formula.least == {"n": 4}
    verdict = subrel.check(
        "balanced-hypercube", formula.to_dict()["bounds"][2]["text"], 1, 3, start="n=3"
    )
    assert (verdict.counterexample, verdict.sizes_failing) == ({"n": 3}, 1)
    assert [tuple(d.values()) for d in verdict.differences] == [
        (36, 0, 32),
        (37, 64, 0),
        (38, 0, 32),
    ]
    with pytest.raises(subrel.InputError, match="n >= 4"):
        formula.at(n=3)
