import random
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, pairwise

import cases
import networkx as nx
import oracle
import pytest
from family_cases import sum_by_nodes_and_links

import subrel
from subrel.networks.spec import parse_spec

UNEQUAL = "cayley:1-2,2-3,1-3,3-4"  # a subnetwork has 9 links if it fixes position 4, or else 6
ALL_FIXABLE = "cayley:1-2-3,2-3-4,3-4-5,1-4-5,1-2-5"  # even permutations


def generators_of(family, n):
    turns = [f"1-2-{i}" for i in range(3, n + 1)]
    reversals = [[f"{i}-{end + 1 - i}" for i in range(1, end // 2 + 1)] for end in range(2, n + 1)]
    return {
        "star": [f"1-{i}" for i in range(2, n + 1)],
        "bubble-sort": [f"{i}-{j}" for i, j in pairwise(range(1, n + 1))],
        "godan": ["1-2", "1-2-3", *(f"1-2+3-{i}" for i in range(4, n + 1))],
        "split-star": ["1-2", *turns],
        "alternating-group": turns,
        "complete-transposition": [f"{i}-{j}" for i, j in combinations(range(1, n + 1), 2)],
        "pancake": list(map("+".join, reversals)),
    }[family]


def as_cayley(family, n):
    return subrel.network("cayley:" + ",".join(generators_of(family, n)))


FAMILIES = [
    "star", "bubble-sort", "godan", "split-star", "alternating-group", "complete-transposition",
    "pancake",
]  # fmt: skip


@pytest.mark.parametrize("n", [4, 5, 6])
@pytest.mark.parametrize("family", FAMILIES)
def test_it_gives_the_built_in_families(family, n):
    built_in = subrel.network(f"{family}:{n}")
    cayley = as_cayley(family, n)
    assert (cayley.nodes, cayley.links) == (built_in.nodes, built_in.links)
    for m in range(1, parse_spec(built_in.name).largest_m + 1):
        expected = built_in.subnetworks(m)
        system = cayley.subnetworks(m)
        if family == "pancake" and m == n - 2:  # (1 3) is a generator, as well as (1 2)
            assert system.count == 2 * expected.count
            continue
        assert system.members() == expected.members()
        assert system.polynomial(2, links=True).terms == expected.polynomial(2, links=True).terms


@pytest.mark.parametrize("family", FAMILIES)
def test_twelve_positions_need_no_list(family):
    expected = subrel.network(f"{family}:12").subnetworks(3)
    system = as_cayley(family, 12).subnetworks(3)
    assert system.polynomial(2, links=True).terms == expected.polynomial(2, links=True).terms


def connected_subnetworks(whole, m):
    """By the definition: each set of nodes that agree at m positions, if it hangs together."""
    by_name = defaultdict(set)
    for node in whole:
        for fixed in combinations(range(len(node)), m):
            by_name["".join(c if i in fixed else "X" for i, c in enumerate(node))].add(node)
    return {
        name: nodes
        for name, nodes in by_name.items()
        if len(nodes) > 1 and nx.is_connected(whole.subgraph(nodes))
    }


@pytest.mark.parametrize("seed", range(20))
def test_subnetworks_of_random_generators(seed):
    rng = random.Random(seed)
    shapes = ["{}-{}-{}", "{}-{}+{}-{}"]
    if seed % 2:  # odd generators too
        shapes += ["{}-{}", "{}-{}-{}-{}"]
    generators = [rng.choice(shapes).format(*rng.sample(range(1, 6), 4)) for _ in range(5)]
    spec = "cayley:1-2-3-4-5,1-2-3," + ",".join(generators)
    network = subrel.network(spec)
    for m in range(1, 5):
        expected = connected_subnetworks(oracle.graph(spec), m)
        if expected:
            members = network.subnetworks(m).members()
            assert {name: set(nodes) for name, nodes in members.items()} == expected
        else:
            with pytest.raises(subrel.InputError):
                network.subnetworks(m)


@pytest.mark.parametrize(
    ("spec", "faults", "count", "value"),
    [
        ("cayley:1-2,2-3,3-4,3-5", {"p": 0.95}, 15, 0.9653609633568292),
        ("cayley:1-2,2-3,3-4,3-5", {"link_p": 0.95}, 15, 0.8725160450653964),
        ("cayley:1-2-3,1-2-4,2-4-5", {"p": 0.95}, 10, 0.9958713963307733),
    ],
)
def test_known_values(spec, faults, count, value):
    system = subrel.network(spec).subnetworks()
    assert system.count == count
    assert float(system.reliability(**faults).reliability) == pytest.approx(value, 1e-14)


@pytest.mark.parametrize("method", ["exact", "bounds", "bonferroni", "monte-carlo", "rare-event"])
@pytest.mark.parametrize("spec", [UNEQUAL, "cayley:1-2-3,2-3-4,1-2-4,1-3-4"])
@pytest.mark.parametrize(("p", "link_p"), [("0.9", "0.8"), ("1", "0.3"), ("0.99", "0.999")])
def test_every_method_where_words_do_not_tell_enough(spec, method, p, link_p):
    true = oracle.reliability(oracle.sets_of(spec, links=True), p, link_p=link_p)
    is_sampled = method in ("monte-carlo", "rare-event")
    sampling = {"trials": 10_000, "seed": 1, "confidence": 0.9999} if is_sampled else {}
    system = subrel.network(spec).subnetworks()
    assert oracle.encloses(system.reliability(p, link_p=link_p, method=method, **sampling), true)


@pytest.mark.parametrize(
    ("spec", "m"),
    [
        ("cayley:1-2,2-3,3-4,3-5", 1),
        ("cayley:1-2,2-3,3-4,4-5,1-5", 1),  # neighbours on the ring leave more links than others
        ("cayley:1-2,2-3,3-4,3-5", 2),
    ],
)
def test_equally_many_links_that_meet_in_different_ways(spec, m):
    system = subrel.network(spec).subnetworks(m)
    assert cases.alike(system, links=True).declared
    expected = Counter(sum_by_nodes_and_links(spec, m, 1))
    expected.subtract(sum_by_nodes_and_links(spec, m, 2))
    terms = {
        (nodes, links): count for nodes, links, count in system.polynomial(2, links=True).terms
    }
    assert terms == expected


def test_even_permutations_do_not_show_every_word_at_all_positions():
    sums = oracle.sums(oracle.sets_of(ALL_FIXABLE), 4)
    system = subrel.network(ALL_FIXABLE).subnetworks()
    assert system.count == 25
    expected = Counter()
    for order, unions in enumerate(sums):
        expected.update({size: (-1) ** order * count for size, count in unions.items()})
    assert dict(system.polynomial(4).terms) == {e: c for e, c in expected.items() if c}
    faults = system.preclusion().faults
    assert len(faults) == 5
    assert system.search(faults).count == 0


def test_what_must_be_listed_is_refused_when_large():
    star_and_a_chord = subrel.network(as_cayley("star", 12).name + ",2-3").subnetworks()
    assert float(star_and_a_chord.expected_intact(1)) == 11 * 12
    with pytest.raises(subrel.TooLargeError, match="differ in their numbers of links"):
        star_and_a_chord.reliability(link_p=0.999)
    info = star_and_a_chord.info(links=True)
    assert (info.subnetworks, info.methods["monte-carlo"]) == (132, "no: too large to list")
    with pytest.raises(subrel.TooLargeError, match="sets of positions"):
        as_cayley("star", 40).subnetworks(20)
    four_cycles = ",".join(f"1-2-3-{i}" for i in range(4, 40))
    with pytest.raises(subrel.TooLargeError, match="seconds to find the subnetworks"):
        subrel.network(f"cayley:{four_cycles}").subnetworks(3)


def test_some_m_has_no_subnetwork():
    network = subrel.network("cayley:1-2,1-2-3-4-5")
    assert network.info().subnetworks is None
    with pytest.raises(subrel.InputError, match="no subnetwork with m = 1"):
        network.subnetworks()
    largest = network.search(["12345"], largest=True)
    assert (largest.m, largest.count) == (3, 59)


def test_all_copies_need_one_graph():
    with pytest.raises(subrel.InputError, match="differ in their generators"):
        subrel.network("cayley:1-2,2-3,3-4,3-5").subnetworks(copies="all")
    star = subrel.network("cayley:1-3,2-3,3-4").subnetworks(copies="all")
    assert star.count == subrel.network("star:4").subnetworks(copies="all").count


def test_fixed_positions_keep_their_own_links():
    system = subrel.network(UNEQUAL).subnetworks(positions="4")
    assert oracle.encloses(system.reliability(link_p="1/2"), 1 - (1 - Fraction(1, 2**9)) ** 4)


def test_a_checkpoint_tells_graphs_apart_whose_generators_move_the_same_positions(tmp_path):
    def sample(cycle):
        system = subrel.network(f"cayley:1-2,1-3,1-4,{cycle}").subnetworks()
        path = tmp_path / "run.jsonl"
        return system.reliability(0.9, method="monte-carlo", trials=100, seed=1, checkpoint=path)

    assert sample("1-2-3-4") == sample("1-2-3-4")
    with pytest.raises(subrel.SubrelError, match="another"):
        sample("1-2-4-3")
