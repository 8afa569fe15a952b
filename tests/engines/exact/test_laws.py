"""Each exact engine for the jobs that fit, forced, against another or against brute force."""

import random
from fractions import Fraction
from itertools import combinations

import cases
import oracle
import pytest

import subrel
from subrel.engines.exact import job_engines
from subrel.engines.query import Query
from subrel.numeric.balls import evaluate_to_precision


def polynomials(engine, system, links=False):
    case = cases.side_by_side(system, cases.alike(system, links=links))
    js = range(1, case.max_jobs + 1)
    (plan,) = engine(Query(case, 1, everywhere=True, among=js))
    return [plan.run().solution(j).polynomial() for j in js]


@pytest.mark.parametrize("positions", [None, "any"])
@pytest.mark.parametrize(
    "spec",
    [
        "nk-star:5,4",
        "arrangement:6,3",
        "complete-transposition:4",
        "alternating-group:5",
        "arrangement:9,2",
        "star:4",
        "kary-cube:4,4",
        "hamming:3,5",
        "balanced-hypercube:4",
        "bubble-sort:5",
    ],
)
def test_structure_agrees_with_the_subsets_of_a_listed_packing(spec, positions):
    system = subrel.network(spec).subnetworks(disjoint=True, positions=positions)
    expected = polynomials(job_engines.from_subsets, system)
    assert polynomials(job_engines.from_structure, system) == expected
    if positions is None:  # the fullest line is the best packing
        listed = subrel.network(spec).subnetworks(disjoint=True, policy="first-fit")
        case = cases.side_by_side(listed, cases.alike(listed))
        best = case.with_rule(type(case.rule)(case.rule.claims))
        (plan,) = job_engines.from_subsets(Query(best, 1, everywhere=True))
        assert [plan.run().solution(j + 1).polynomial() for j in range(len(expected))] == expected


@pytest.mark.parametrize("links", [False, True])
@pytest.mark.parametrize(
    ("spec", "shape"),
    [
        ("mesh:5x5", {"block": "2x2"}),
        ("mesh:3x4", {"block": "1x2", "rotate": True}),
        ("torus:3x6", {"block": "2x2"}),
        ("torus:14", {"pattern": "mesh:4"}),
        ("mesh:2x3x3", {"block": "1x2x2", "rotate": True}),
    ],
)
def test_the_frontier_agrees_with_the_subsets(spec, shape, links):
    system = subrel.network(spec).subnetworks(disjoint=True, **shape)
    expected = polynomials(job_engines.from_subsets, system, links)
    assert polynomials(job_engines.from_frontier, system, links) == expected


def test_a_long_strip_is_exact():
    """On a path, first fit is best, and has a recurrence of its own."""
    p, runs = Fraction(9, 10), {(0, 0): Fraction(1)}
    for _ in range(60):
        following = dict.fromkeys(((run, jobs) for run in range(3) for jobs in range(22)), 0)
        for (run, jobs), chance in runs.items():
            if chance:
                following[0, jobs] += chance * (1 - p**2)
                following[(run + 1) % 3, jobs + (run == 2)] += chance * p**2
        runs = following
    found = subrel.network("mesh:2x60").subnetworks(block="2x3").capacity("0.9")
    assert found.guarantee == "exact"
    for jobs, chance in found.distribution:
        assert chance == pytest.approx(sum(runs[run, jobs] for run in range(3)), rel=1e-14, abs=0)


@pytest.mark.parametrize("seed", range(25))
def test_nested_domains_and_slurm_s_rule(seed, write):
    rng = random.Random(seed)
    blocks = [[f"n{i}x{j}" for j in range(rng.randint(1, 3))] for i in range(4)]
    nodes = [node for own in blocks for node in own]
    lines = [f"BlockName=b{i} Nodes={','.join(own)}\n" for i, own in enumerate(blocks)]
    cluster = subrel.network(f"cluster:{write(''.join(lines) + 'BlockSizes=2', 'topology.conf')}")
    fills = sorted(map(len, blocks))
    size = rng.choice([n for n in range(2, 7) if sum(fills[-n // 2 :]) >= n] or [1])
    domains = {"all": nodes, "rack": blocks[0], "tray": blocks[0][:2], "other": blocks[3]}
    jobs = [
        frozenset(own) | {name for name, held in domains.items() if {*held} & {*own}}
        for own in combinations(nodes, size)
        if len({node[1] for node in own}) <= -(-size // 2)
    ]
    system = cluster.subnetworks(job_nodes=size)
    case, (point,) = cases.at_points(system, "0.8", {"domains": domains, "domain_p": "0.9"})
    (plan,) = job_engines.from_tree(Query(cases.side_by_side(system, case), 1, [point]))
    true = oracle.reliability(jobs, "0.8", node_p=dict.fromkeys(domains, "0.9"))
    works, fails = evaluate_to_precision(lambda: plan.run().solution(1).at(point))
    assert (float(works), float(fails)) == pytest.approx((true, 1 - true), rel=1e-14)
    assert system.count == len(jobs)
