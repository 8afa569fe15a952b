import math
from fractions import Fraction
from itertools import product

import cases
import oracle
import pytest
from flint import ctx
from oracle import SMALL, encloses

import subrel
from subrel.engines.bounds import janson
from subrel.engines.bounds.best import CountingBounds, bits_for
from subrel.engines.query import Query
from subrel.model.memo import Memo
from subrel.numeric.balls import ball
from subrel.questions import proofs
from subrel.runtime.runner import Runner

PS = ["0.02", "0.5", "0.8", "0.97", "0.9999"]
SUMS = Memo()  # all points of a case share them


def distribution(sets, p, link_p=1):
    """The exact chance of each number of intact sets. Links are the elements that are sets."""
    return oracle.distribution(
        sets, lambda element: link_p if isinstance(element, frozenset) else p
    )


def check_every_bound(system, at_least, true, order, p=None, **faults):
    """Each bound on its own, not just the best. Returns their names."""
    case, (point,) = cases.at_points(system, p, faults)
    sums = SUMS.get(case, lambda: proofs.first_sums(case, order, 60, Runner()), order)
    bounds = CountingBounds(case, at_least, sums)
    proofs.Prover(Query(case, at_least, [point])).add_parts(bounds, 1)
    names = set()
    with ctx.workprec(bits_for(case, point)):
        candidates = list(bounds.candidates(point))
        for side, end in candidates:
            assert not side * (end.reliability - ball(true)) < 0, end
            assert not side * (end.unreliability - ball(1 - true)) > 0, end
            names.add(end.source.rstrip("-0123456789"))
    bounds.candidates = lambda point: candidates  # so that `at` need not find them again
    assert encloses(oracle.as_estimate(bounds.at(point)), true)
    return names


@pytest.mark.parametrize("seed", range(100))
def test_every_bound_holds_on_random_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    table = {node: Fraction(3 + i, 17) for i, node in enumerate(nodes)} if seed % 2 else None
    for at_least in {1, 1 + seed % len(sets)}:
        for p in PS:
            true = oracle.reliability(sets, p, at_least, node_p=table)
            names = check_every_bound(system, at_least, true, 2 + seed % 5, p, node_p=table)
            assert {"harris", *(["janson", "packing"] if at_least == 1 else [])} <= names
        for faults in range(1, len(nodes)):
            true = oracle.with_fault_count(sets, nodes, faults, at_least)
            check_every_bound(system, at_least, true, 2 + seed % 5, fault_count=faults)


@pytest.mark.parametrize(("spec", "m"), SMALL)
def test_every_bound_holds_on_families(spec, m):
    system = subrel.network(spec).subnetworks(m)
    for links in ({}, {"link_p": "0.99"}):
        sets = oracle.sets_of(spec, m, links=bool(links))
        distributions = {p: distribution(sets, p, **links) for p in PS}
        for p, at_least in product(PS, (1, 2)):
            true = sum(distributions[p][at_least:])
            check_every_bound(system, at_least, true, 3, p, **links)
            for order in (1, 2, 3):
                options = {"method": "bonferroni", "order": order, "at_least": at_least}
                assert encloses(system.reliability(p, **options, **links), true)
            rough = system.reliability(p, method="independent", **links)
            assert at_least > 1 or rough.reliability >= float(true) * (1 - 1e-15)


@pytest.mark.parametrize("many_groups", [False, True])
@pytest.mark.parametrize(
    ("spec", "m", "name"),
    [
        ("nk-star:6,5", 1, "row-moments"),
        ("nk-star:6,4", 1, "latin-rectangles"),
        ("hypercube:5", 2, "harris-on-parts"),
        ("hypercube:4", 3, "janson-on-parts"),
        ("arrangement:4,3", 2, "janson-on-parts"),
        ("balanced-hypercube:5", 1, "row-moments"),
        ("bubble-sort:4", 2, "random-cover"),
        ("dual-cube:3", 1, "janson"),
        ("cayley:1-2,2-3,3-4,1-4", 2, "janson"),
    ],
)
def test_bounds_from_structure(spec, m, name, many_groups, monkeypatch):
    monkeypatch.setattr(janson, "_MOST_GROUPS", 2 if many_groups else 300)
    system = subrel.network(spec).subnetworks(m)
    terms = system.polynomial().terms
    for scale in (8, 3, 1, 0.01):
        top, last = int(2**17 * math.exp(-scale / terms[0][0])), terms[-1][0]
        p = Fraction(top, 2**17)
        true = Fraction(sum(c * top**e << 17 * (last - e) for e, c in terms), 2 ** (17 * last))
        assert name in check_every_bound(system, 1, true, 4, p)


def test_bounds_speak_of_the_tail_without_listing():
    estimate = subrel.network("nk-star:20,18").subnetworks().reliability(q=1e-19, method="bounds")
    assert -200 < estimate.unreliability_lower.log10 < estimate.unreliability_upper.log10 < -40
    assert (estimate.lower_from, estimate.upper_from) != ("trivial", "trivial")
