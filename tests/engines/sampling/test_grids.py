"""Grids by their declared structure, against lists of boxes built from the definition."""

import math
import random
import tracemalloc
from itertools import permutations, product

import cases
import networkx as nx
import numpy as np
import oracle
import pytest
from scipy.stats import binomtest

import subrel
from subrel.engines.query import Query
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import lifetimes, offers, samplers
from subrel.engines.sampling.rare.karp_luby import KarpLuby

TRIALS = 20_000


def random_grid(seed, most=11):
    """A system, its nodes, and its boxes with their links."""
    rng = random.Random(seed)
    while True:
        shape = [rng.randint(1, 5) for _ in range(rng.randint(1, 3))]
        block = [rng.randint(1, n) for n in shape]
        wraps, rotate, aligned = rng.random() < 0.6, rng.random() < 0.5, rng.random() < 0.25
        graph = nx.Graph()
        graph.add_nodes_from(product(*map(range, shape)))
        for node, axis in product(list(graph), range(len(shape))):
            other = (*node[:axis], (node[axis] + 1) % shape[axis], *node[axis + 1 :])
            if other > node or (wraps and other != node):
                graph.add_edge(node, other)
        boxes = set()
        for sides, corner in product(permutations(block) if rotate else [block], graph):
            axes = list(zip(corner, sides, shape, strict=True))
            inside = all(s <= n if wraps and not aligned else c + s <= n for c, s, n in axes)
            if inside and not (aligned and any(c % s for c, s, _ in axes)):
                boxes.add(
                    frozenset(product(*([(c + i) % n for i in range(s)] for c, s, n in axes)))
                )
        if 1 < len(boxes) <= most and math.prod(block) > 1 and len(graph) <= 24:
            break
    graph = nx.relabel_nodes(graph, name := lambda node: "-".join(map(str, node)))
    sets = [graph.subgraph(map(name, box)) for box in boxes]
    spec = f"{'torus' if wraps else 'mesh'}:{'x'.join(map(str, shape))}"
    system = subrel.network(spec).subnetworks(block=block, rotate=rotate, aligned=aligned)
    return system, graph, [frozenset([*own, *map(frozenset, own.edges)]) for own in sets]


@pytest.mark.parametrize("seed", range(150))
def test_the_structure_agrees_with_the_list(seed):
    system, graph, sets = random_grid(seed, most=80)
    members = {name: frozenset(nodes) for name, nodes in system.members().items()}
    by_nodes = {frozenset(x for x in own if isinstance(x, str)): own for own in sets}
    assert sorted(map(sorted, members.values())) == sorted(map(sorted, by_nodes))
    for nodes, links in ((True, False), (True, True), (False, True)):
        case = cases.alike(system, nodes, links)
        own = [{x for x in s if (nodes if isinstance(x, str) else links)} for s in sets]
        assert case.disjoint == (sum(map(len, own)) == len(set().union(*own)))
        sizes = sorted(sum(n for _, n in sizes) for sizes in case.sizes.elements())
        assert sizes == sorted(map(len, own)) == sorted(case.system.sizes.sum(axis=1))
    rng = random.Random(seed)
    down, cut = rng.sample(sorted(graph), seed % 3), rng.sample(sorted(graph.edges), 1)
    faulty = {*down, *map(frozenset, cut)}
    left = {name for name, nodes in members.items() if faulty.isdisjoint(by_nodes[nodes])}
    assert set(system.search(down, link_faults=cut).subnetworks) == left


def agrees(count, chance):
    return binomtest(count, TRIALS, min(float(chance), 1)).pvalue > 1e-6


@pytest.mark.parametrize("seed", range(25))
def test_sliding_minima_against_the_oracle(seed):
    system, _, sets = random_grid(seed)
    rng, js = np.random.default_rng(seed), sorted({1, 1 + seed % len(sets)})
    for faults, engines in [
        ({"p": "0.6,0.9"}, [offers.by_sliding, offers.by_lifetimes]),
        ({"p": "0.7,0.95", "link_p": "0.9"}, [offers.by_sliding]),
        ({"link_p": "0.8,0.9"}, [offers.by_sliding]),
        (
            {"fault_count": "1,2", "link_rate": "0.05", "time": 1},
            [offers.by_sliding, offers.by_strikes],
        ),
    ]:
        case, points = cases.at_points(system, faults.pop("p", None), faults)
        ((line, xs),) = lines(case, points).items()

        def truth(point, j):
            p, link_p = point.chances[0].value, point.chances[1].value
            if point.fault_count is None:
                return oracle.reliability(sets, p, j, link_p)
            return system.reliability(
                fault_count=point.fault_count, link_rate="0.05", time=1, at_least=j
            )

        pairs = [(xs[i], j) for j in js for i in xs]
        truths = [truth(points[i], j) for j in js for i in xs]
        for engine in engines:
            (plan,) = engine(Query(case, 1, points, among=js))
            assert all(
                map(
                    agrees,
                    samplers.ReliabilityCurve(case, line, pairs, plan).batch(rng, TRIALS),
                    truths,
                )
            )
        if mean := float(case.expected_intact(points[0])):
            for engine in (offers.by_sliding, offers.by_strikes):
                (plan,) = engine(Query(case, 1, points[:1]), shielded=True)
                (count,) = KarpLuby(case, line, [xs[0]], points[:1], plan).batch(rng, TRIALS)
                assert agrees(count, float(truths[0]) / mean)


@pytest.mark.parametrize("spec", ["torus:9x11", "mesh:13x7", "torus:3x5x7"])
def test_long_sides_agree_with_strikes_on_the_list(spec):
    block = "2x3x6" if spec.count("x") == 2 else "7x6"
    system = subrel.network(spec).subnetworks(block=block, rotate=True)
    case, (point,) = cases.at_points(system, None, {"rate": 1, "time": 1})
    question, rng = (
        Query(case, 1, [point], everywhere=True, among=[1, 5]),
        np.random.default_rng(1),
    )
    engines = offers.by_strikes, offers.by_sliding, offers.by_lifetimes
    listed, *others = (next(e(question)).run().lives(rng, 50_000).mean(axis=1) for e in engines)
    assert all(own == pytest.approx(listed, rel=0.02) for own in others)


def test_short_lifetimes_keep_each_chance_exactly():
    hazards = np.geomspace(1e-4, 2, 40)
    limits, rests = lifetimes.short_limits(hazards)
    assert (1 - limits / 2**16) * np.exp(-rests.cumsum()) == pytest.approx(np.exp(-hazards), 1e-14)
    assert lifetimes.short_limits(np.array([0.1, 0.1 + 1e-7])) is None


def test_the_faults_that_make_up_for_rounding_are_drawn():
    """The limit is 1 here where 1.9 is needed, so without them 1 - R would be halved."""
    system = subrel.network("mesh:41").subnetworks(block="40")
    case, points = cases.at_points(system, None, {"q": 1.9 / 2**16})
    ((line, xs),) = lines(case, points).items()
    (count,) = lifetimes.Lifetimes(case, line, [1]).survivors(
        np.random.default_rng(1), 10**6, np.array([xs[0]])
    )[0]
    assert (
        binomtest(10**6 - count, 10**6, system.reliability(q=1.9 / 2**16).unreliability).pvalue
        > 1e-6
    )


def test_large_grids_are_never_listed():
    system = subrel.network("torus:100x100x100").subnetworks(block="10x10x10")
    tracemalloc.start()
    assert system.info().subnetworks == 10**6
    assert system.search(["0-0-0", "5-0-0"], limit=1).count == 10**6 - 1500
    found = system.reliability(0.99, method="monte-carlo", trials=20, seed=1, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.engine == "sliding-minima"
    assert peak < 200e6
