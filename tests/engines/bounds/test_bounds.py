import math
from fractions import Fraction

import cases
import numpy as np
import oracle
import pytest
from flint import arb, ctx
from oracle import SMALL, encloses
from scipy.optimize import linprog

import subrel
from subrel.engines.bounds import janson, moments
from subrel.engines.bounds.best import CountingBounds, bits_for
from subrel.engines.query import Query
from subrel.numeric.balls import ball
from subrel.questions import proofs
from subrel.runtime.runner import Runner

PS = ["0.02", "0.5", "0.8", "0.97", "0.9999"]


def check_every_bound(system, at_least, true, order, p=None, **words):
    """Each bound on its own, not just the best. Returns their names."""
    case, (point,) = cases.at_points(system, p, words)
    bounds = CountingBounds(case, at_least, proofs.first_sums(case, order, 60, Runner()))
    proofs.Prover(Query(case, at_least, [point])).add_parts(bounds, 1)
    names = set()
    with ctx.workprec(bits_for(case, point)):
        for side, end in bounds.candidates(point):
            assert not side * (end.reliability - ball(true)) < 0, end
            assert not side * (end.unreliability - ball(1 - true)) > 0, end
            names.add(end.source.rstrip("-0123456789"))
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
        for p, at_least in zip(PS * 2, [1] * 5 + [2] * 5, strict=True):
            true = oracle.reliability(sets, p, at_least, **links)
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


@pytest.mark.parametrize("order", range(2, 7))
@pytest.mark.parametrize("seed", range(8))
def test_moment_bounds_solve_the_linear_programme(order, seed):
    count, rng = 12, np.random.default_rng(seed)
    chances = rng.dirichlet(np.ones(count + 1)) * 0.6 ** np.arange(count + 1)
    chances /= chances.sum()
    matrix = np.array([[math.comb(z, r) for z in range(count + 1)] for r in range(order + 1)])
    with ctx.workprec(200):
        found = dict(moments.optimal([arb(x) for x in (matrix @ chances)[1:]], count))
    for side in (-1, 1):
        best = linprog(side * np.eye(count + 1)[0], A_eq=matrix, b_eq=matrix @ chances).x[0]
        assert min(float(found[side].reliability), 1) == pytest.approx(1 - best, abs=1e-7)


def test_gaps_stay_narrow_where_the_papers_open():
    system = subrel.network("nk-star:7,6").subnetworks(2)
    ps = np.linspace(0.94, 0.975, 70)
    assert max(e.upper - e.lower for e in system.reliability(ps, method="bounds", budget=6)) < 0.10
    assert max(e.upper - e.lower for e in system.reliability(ps, method="bonferroni")) == 1


def test_bounds_speak_of_the_tail_without_listing():
    found = subrel.network("nk-star:20,18").subnetworks().reliability(q=1e-19, method="bounds")
    assert -200 < found.unreliability_lower.log10 < found.unreliability_upper.log10 < -40
    assert (found.lower_from, found.upper_from) != ("trivial", "trivial")


def test_bonferroni_gives_the_raw_pair():
    system = subrel.network("arrangement:3,2").subnetworks()
    found = system.reliability(0.85, method="bonferroni", order=2)
    p = 0.85
    assert found.raw_upper == pytest.approx(6 * p**2)
    assert found.raw_lower == pytest.approx(6 * p**2 - 9 * p**4 - 6 * p**3)
    assert found.raw_midpoint == pytest.approx((found.raw_lower + found.raw_upper) / 2)
    assert (found.lower, found.reliability, found.upper) == (0, 0.5, 1)
