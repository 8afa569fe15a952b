import re

import networkx as nx
import numpy as np
import oracle
import pytest

import subrel
from subrel.networks.spec import family_names, parse_spec

SPECS = [
    "nk-star:5,3", "nk-star:5,4", "star:5", "arrangement:5,3", "nk-bubble-sort:6,3", "godan:5",
    "balanced-hypercube:2", "balanced-hypercube:3", "hypercube:4", "kary-cube:3,3", "kary-cube:2,3",
    "bubble-sort:5", "split-star:5", "alternating-group:5", "complete-transposition:4",
    "pancake:5", "burnt-pancake:2", "burnt-pancake:4", "hamming:4,3", "hamming:2,3",
]  # fmt: skip
CASES = [(spec, m) for spec in SPECS for m in range(1, parse_spec(spec).largest_m + 1)]


def test_every_family_is_covered_here():
    assert {spec.split(":")[0] for spec in SPECS} == set(family_names())


@pytest.mark.parametrize("spec", SPECS)
def test_graph_matches_its_definition(spec):
    network, defined = subrel.network(spec), oracle.graph(spec)
    built = network.to_networkx()
    assert network.nodes == sorted(defined)
    assert set(map(frozenset, built.edges)) == set(map(frozenset, defined.edges))
    assert network.link_count == len(network.links) == defined.number_of_edges()


@pytest.mark.parametrize(("spec", "m"), CASES)
def test_each_subnetwork_induces_the_smaller_network(spec, m):
    whole, family = oracle.graph(spec), parse_spec(spec)
    smaller, system = oracle.graph(family.smaller(m).name), subrel.network(spec).subnetworks(m)
    members = system.members()
    assert len(set(map(frozenset, members.values()))) == len(members) == system.count
    assert family.structure(m).subnetwork_sizes == (len(smaller), smaller.number_of_edges())
    for name, nodes in members.items():
        assert nx.vf2pp_is_isomorphic(whole.subgraph(nodes), smaller)
        skip = spec.startswith("balanced")  # its first place is a checksum, not a symbol
        assert all(
            re.fullmatch(re.escape(name[skip:]).replace("X", r"[-+]?\d"), v[skip:]) for v in nodes
        )


@pytest.mark.parametrize(("spec", "m"), CASES)
def test_search_agrees_with_the_lists(spec, m):
    network, rng = subrel.network(spec), np.random.default_rng(m)
    system = network.subnetworks(m)
    nodes = list(rng.choice(network.nodes, 2))
    links = [network.links[i] for i in rng.choice(network.link_count, 3)]
    expected = [
        name
        for name, members in system.members().items()
        if not set(members) & set(nodes) and not any(set(link) <= set(members) for link in links)
    ]
    found = system.search(nodes, link_faults=links)
    assert (found.count, found.subnetworks) == (len(expected), expected)


def test_search_needs_no_listing():
    fault = "-".join(map(str, range(1, 19)))
    found = subrel.network("nk-star:20,18").subnetworks().search([fault])
    assert found.count == 17 * 19
    assert "X-10" + "-X" * 16 in found.subnetworks
    assert "X-2" + "-X" * 16 not in found.subnetworks
    many = subrel.network("nk-bubble-sort:20,18").subnetworks(9).search([fault], limit=2)
    assert (many.count, len(many.subnetworks), many.complete) == (60949324799, 2, False)


@pytest.mark.parametrize("spec", SPECS)
def test_preclusion_destroys_every_subnetwork(spec):
    sets, system = oracle.sets_of(spec), subrel.network(spec).subnetworks()
    found = system.preclusion()
    assert not any(members.isdisjoint(found.faults) for members in sets)
    assert found.lower == len(found.faults) == len(oracle.graph(spec)) // len(sets[0])


SIGNED = {
    "+1-2+3": ["1-23", "1,-2,3", "(1, −2, 3)", "1 -2 +3", [(1, -2, 3)], np.array([[1, -2, 3]])],
    "-1+2+3": ["-123", "-1,2,3", "-1 2 3", [(-1, 2, 3)], "'-1+2+3"],
    "-1-2-3": ["-1,-2,-3", [(-1, -2, -3)]],
    "+1+2+3": ["123", [(1, 2, 3)], [123]],
}


@pytest.mark.parametrize("node", SIGNED)
def test_faults_with_signs(node):
    system = subrel.network("burnt-pancake:3").subnetworks(2)
    names = set(system.members())
    for faults in node, *SIGNED[node]:
        assert names - set(system.search(faults).subnetworks) == {f"X{node[2:]}"}, faults


def test_signs_that_are_unclear_or_wrong_are_refused():
    system = subrel.network("burnt-pancake:3").subnetworks()
    for text in "1-2-3", "+1-1+2", "+1+2", "+1+2+4", "1--23", "+0+1+2", "+1+2+3-":
        with pytest.raises(subrel.InputError, match="not a"):
            system.search([text])


def test_signed_links_and_exports_as_faults(cli, write):
    network = subrel.network("burnt-pancake:3")
    for text in "+1+2+3---1+2+3", "123---123", "-1+2+3--+1+2+3", "+1+2+3 -1+2+3":
        found = cli("search burnt-pancake:3 --format json --link-faults", text).json
        assert (found["count"], "XX+3" in found["subnetworks"]) == (5, False)
    for kind in "csv", "edgelist":
        path = write(network.export(to=kind))
        assert network.subnetworks().search(link_faults=path).count == 0
        links = set(map(frozenset, subrel.network(path).links))
        assert links == set(map(frozenset, oracle.graph(network.name).edges))


@pytest.mark.parametrize("method", ["exact", "bounds", "bonferroni", "monte-carlo", "rare-event"])
def test_engines_on_burnt_pancakes_with_two_fixed_positions(method):
    """Engines see one position here. The oracle's sets are disjoint, so they are independent."""
    sets = oracle.sets_of("burnt-pancake:4", 2, links=True)
    assert sum(map(len, sets)) == len(frozenset().union(*sets))
    true = 1 - (1 - oracle.reliability(sets[:1], "0.7", link_p="0.8")) ** len(sets)
    options = {"seed": 1, "confidence": 0.9999} if "-" in method else {}
    system = subrel.network("burnt-pancake:4").subnetworks(2)
    assert oracle.encloses(system.reliability(0.7, link_p=0.8, method=method, **options), true)


def test_burnt_pancakes_need_no_listing():
    system = subrel.network("burnt-pancake:30").subnetworks(12)
    fault = "".join(f"{-x:+}" for x in range(30, 0, -1))
    found = system.search([fault, tuple(range(1, 31))], limit=1)
    assert found.total - found.count == 2
    assert found.subnetworks == ["X" * 18 + "".join(f"+{x}" for x in range(1, 13))]


def test_a_family_that_fixes_the_wrong_positions_is_refused(monkeypatch):
    monkeypatch.setattr(type(parse_spec("star:4")), "skipped", 0)
    with pytest.raises(subrel.InputError, match="does not leave star:3"):
        subrel.network("star:4").subnetworks()


def test_specs_by_name_and_in_any_order():
    assert subrel.network("nk-star:k=4, n=7").name == subrel.network("NK-Star：7，4").name


@pytest.mark.parametrize("shape", [(5,), (2, 3), (3, 4), (1, 3, 2), (4, 3, 3)])
@pytest.mark.parametrize("kind", ["mesh", "torus"])
def test_grids(kind, shape):
    network = subrel.network(f"{kind}:{'x'.join(map(str, shape))}")
    expected = nx.grid_graph(shape, periodic=kind == "torus")
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    assert network.link_count == len(network.links) == expected.number_of_edges()
    assert nx.is_isomorphic(network.to_networkx(), expected)


@pytest.mark.parametrize(
    ("spec", "options", "count"),
    [
        ("mesh:5x4", {"block": "2x3"}, 8),
        ("mesh:5x4", {"block": (2, 3), "rotate": True}, 17),
        ("mesh:5x4", {"block": "1x5", "rotate": True}, 4),
        ("mesh:5x4", {"block": "2x2", "aligned": True}, 4),
        ("torus:5x4", {"block": "2x3"}, 20),
        ("torus:5x4", {"block": "2x4"}, 5),
        ("torus:16x16x16", {"block": "4x4x4", "aligned": True}, 64),
    ],
)
def test_block_counts(spec, options, count):
    assert subrel.network(spec).subnetworks(**options).count == count


def test_a_block_wraps_and_holds_its_links():
    system = subrel.network("torus:4x3").subnetworks(block="2x3")
    assert set(system.members()["2x3@3-0"]) == {f"{x}-{y}" for x in (3, 0) for y in range(3)}
    assert system.search(link_faults=["0-0--0-2"]).subnetworks == ["2x3@1-0", "2x3@2-0"]
    assert system.search("3-1--0-1, (1,1)").subnetworks == ["2x3@2-0"]


PATTERNS = [nx.path_graph(4), nx.cycle_graph(4), nx.star_graph(3), nx.complete_graph(3)]
PATTERNS += [nx.Graph([(0, 1), (2, 3)]), nx.compose(nx.path_graph(2), nx.empty_graph(3))]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("induced", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_subgraph_search_agrees_with_networkx(pattern, induced, seed):
    host = nx.gnp_random_graph(8, 0.45, seed)
    matcher = nx.isomorphism.GraphMatcher(host, pattern)
    maps = (
        matcher.subgraph_isomorphisms_iter() if induced else matcher.subgraph_monomorphisms_iter()
    )
    copies = {
        (
            frozenset(map(str, found)),
            frozenset(frozenset(e) for e in host.edges if pattern.has_edge(*map(found.get, e))),
        )
        for found in maps
    }
    system = subrel.network(host).subnetworks(pattern=pattern, induced=induced)
    assert set(map(frozenset, system.members().values())) == {nodes for nodes, _ in copies}
    assert system.search(link_faults=[]).total == len(copies)
    by_links = len({links for _, links in copies})
    assert system.expected_intact(link_p=1) == by_links


def test_a_parallel_link_is_a_spare():
    system = subrel.network(nx.MultiGraph([(0, 1), (0, 1)])).subnetworks(pattern="mesh:2")
    assert system.reliability(link_p=0.9).reliability.text() == "0.99"
    assert system.search(["0--1/1"]).subnetworks == ["{0--1/2}"]
    with pytest.raises(subrel.InputError, match="add /1 to /2"):
        system.search(["0--1"])


def test_subgraph_search_has_a_budget():
    with pytest.raises(subrel.TooLargeError, match="`budget`"):
        subrel.network("hypercube:8").subnetworks(pattern="torus:15", budget=0.1)
