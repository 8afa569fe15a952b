"""Random commands, options, methods and formats on small random systems, against brute force."""

import csv
import io
import math
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from types import SimpleNamespace

import networkx as nx
import oracle
import pytest

METHODS = ["auto", "exact", "bounds", "bonferroni", "independent", "monte-carlo", "rare-event"]
CHANCES = ["0", "1", "0.001", "0.3", "0.5", "0.9", "0.999", "0.99999999"]
FAMILIES = [
    "nk-star:4,2",
    "hypercube:3",
    "arrangement:3,2",
    "kary-cube:3,2",
    "dual-cube:2",
    "dcell:1,3",
    "cayley:1-2,2-3,1-3,3-4",  # its subnetworks differ in their links
    "cayley:1-2-3,2-3-4,1-2-4",  # even permutations, with three positions to fix
]
SAMPLING = " --trials 2048 --seed 1 --confidence 0.999999"


def random_system(rng, write):
    """The command's words for a system, its nodes, and its subnetworks with their links."""
    kind = rng.choice(["sets", "grid", "pattern", "family"])
    if kind == "sets":
        sets = oracle.random_sets(rng.randrange(10**6))
        write("".join(" ".join(f"e{x}" for x in sorted(s)) + "\n" for s in sets), "sets.txt")
        sets = [frozenset(f"e{x}" for x in s) for s in sets]
        return "sets:sets.txt", sorted(frozenset().union(*sets)), sets
    if kind == "family":
        spec = rng.choice(FAMILIES)
        return spec, sorted(oracle.graph(spec)), oracle.sets_of(spec, links=True)
    if kind == "grid":
        wraps = rng.random() < 0.5
        sides = (rng.randint(1, 3), rng.randint(2, 4))
        block = [rng.randint(1, side) for side in sides]
        graph = nx.grid_2d_graph(*sides, periodic=wraps)
        starts = [range(n if wraps else n - s + 1) for s, n in zip(block, sides, strict=True)]
        copies = [
            graph.subgraph(
                ((a + i) % sides[0], (b + j) % sides[1]) for i, j in product(*map(range, block))
            )
            for a, b in product(*starts)
        ]
        names = {node: f"{node[0]}-{node[1]}" for node in graph}
        words = "{}:{}x{} --block {}x{}".format("torus" if wraps else "mesh", *sides, *block)
        copies = [(copy.nodes, copy.edges) for copy in copies]
    else:
        graph = nx.gnm_random_graph(rng.randint(3, 6), rng.randint(2, 6), rng.randrange(10**6))
        graph.remove_nodes_from(list(nx.isolates(graph)))
        spec, shape = rng.choice([("mesh:2", nx.path_graph(2)), ("mesh:3", nx.path_graph(3))])
        mappings = nx.isomorphism.GraphMatcher(graph, shape).subgraph_monomorphisms_iter()
        places = [{place: node for node, place in mapping.items()} for mapping in mappings]
        copies = [
            (image.values(), [(image[a], image[b]) for a, b in shape.edges]) for image in places
        ]
        names = {node: f"v{node}" for node in graph}
        words = f"links.csv --pattern {spec}"
        write("source,target\n" + "".join(f"v{a},v{b}\n" for a, b in graph.edges), "links.csv")
    sets = {
        frozenset([*map(names.get, nodes), *(frozenset(map(names.get, link)) for link in links)])
        for nodes, links in copies
    }
    return words, sorted(names.values()), list(sets)


def random_case(rng, write):
    words, nodes, sets = random_system(rng, write)
    links = not words.startswith("sets") and rng.random() < 0.4
    if not links:
        sets = list({frozenset(x for x in s if isinstance(x, str)) for s in sets})
    at_least = rng.choice([1, 1, rng.randint(1, max(len(sets), 1))])
    words += f" --at-least {at_least}"
    return SimpleNamespace(words=words, nodes=nodes, sets=sets, links=links, at_least=at_least)


def random_faults(rng, case, write, count_allowed=True):
    """Words for how things fail, and R as a function of nodes that are set to 0 or 1."""
    link_p = rng.choice(CHANCES) if case.links else "1"
    table = {}
    words = f" --link-p {link_p}" if case.links else ""
    p = rng.choice(CHANCES)
    kind = rng.choice(["-p", "-q", "table", *(["count"] if count_allowed else [])])
    if kind == "count":
        faults = rng.randint(0, min(len(case.nodes), 3))
        chances = [
            oracle.reliability(case.sets, 1, case.at_least, link_p, dict.fromkeys(down, 0))
            for down in combinations(case.nodes, faults)
        ]
        return f"{words} --fault-count {faults}", lambda _: sum(chances) / len(chances)
    if kind == "table":
        table = {rng.choice(case.nodes): rng.choice(CHANCES) for _ in range(2)}
        write(
            "node,p\n" + "".join(f"{node},{chance}\n" for node, chance in table.items()),
            "nodes.csv",
        )
        words += " --node-p nodes.csv"
    words += f" -q {1 - Decimal(p)}" if kind == "-q" else f" -p {p}"
    return words, lambda fixed: oracle.reliability(
        case.sets, p, case.at_least, link_p, {**table, **fixed}
    )


def rows_of(cli, words, key="results"):
    """The JSON of a command, after checking that its CSV and its table agree with that."""
    result = cli(words, "--format", "json")
    assert result.code == 0, (words, result.err)
    rows = result.json[key] if key else [result.json]
    table = cli(words)
    assert table.code == 0
    assert not {"nan", "inf", "None", "True", "False"} & set(table.out.split()), words
    lines = list(csv.DictReader(io.StringIO(cli(words, "--format", "csv").out)))
    for row, line in zip(rows, lines, strict=True) if key else ():
        assert {name for name, text in line.items() if text} == set(row)
        for name, value in row.items():
            cell = Decimal(line[name]) if isinstance(value, Decimal) else line[name]
            assert cell == (value if isinstance(value, Decimal | str) else str(value).lower())
    return rows


def check(row, true, words, value, lower="lower", upper="upper"):
    low, estimate, high = (Fraction(row[name]) for name in (lower, value, upper))
    assert low <= estimate <= high, words
    assert low <= true <= high, words
    if row["guarantee"] == "exact":
        assert abs(estimate - true) <= true / 10**15, words


def options_for(method):
    return f" --method {method}" + SAMPLING * (method in ("monte-carlo", "rare-event"))


def reliability(rng, case, cli, write):
    method = rng.choice(METHODS)
    faults, truth = random_faults(rng, case, write, method != "rare-event" or not case.links)
    words = f"reliability {case.words}{faults}{options_for(method)}"
    if method == "independent" and "all alike" in cli(words).err:
        return
    (row,) = rows_of(cli, words)
    check(row, truth({}), words, "reliability")
    check(row, 1 - truth({}), words, "unreliability", "unreliability_lower", "unreliability_upper")


def importance(rng, case, cli, write):
    faults, truth = random_faults(rng, case, write, count_allowed=False)
    words = f"importance {case.words}{faults}{options_for(rng.choice(METHODS[:2] + METHODS[5:6]))}"
    rows = rows_of(cli, words)
    assert sorted(row["node"] for row in rows) == case.nodes
    for row in rng.sample(rows, min(3, len(rows))):
        check(row, truth({row["node"]: 1}) - truth({row["node"]: 0}), words, "importance")


def terms_of(case):
    """R by inclusion-exclusion, as coefficients by the numbers of nodes and links."""
    terms = Counter()
    for r in range(case.at_least, len(case.sets) + 1):
        factor = (-1) ** (r - case.at_least) * math.comb(r - 1, case.at_least - 1)
        for chosen in combinations(case.sets, r):
            union = frozenset().union(*chosen)
            nodes = sum(isinstance(x, str) for x in union)
            terms[nodes, len(union) - nodes] += factor
    return {key: count for key, count in terms.items() if count}


def mttf(rng, case, cli, write):
    words = f"mttf {case.words} --rate 2" + " --link-rate 3" * case.links
    words += options_for(rng.choice(METHODS[:2] + METHODS[5:6]))
    true = sum(Fraction(count, 2 * a + 3 * b) for (a, b), count in terms_of(case).items())
    check(*rows_of(cli, words), true, words, "mttf")


def polynomial(rng, case, cli, write):
    (answer,) = rows_of(cli, f"polynomial {case.words}" + " --links" * case.links, None)
    terms = {(t[0], t[1] if case.links else 0): t[-1] for t in answer["terms"]}
    assert terms == terms_of(case), case.words


def search(rng, case, cli, write):
    down = rng.sample(case.nodes, rng.randint(1, min(3, len(case.nodes))))
    if not case.links:
        (answer,) = rows_of(cli, f"search {case.words} --faults {','.join(down)}", None)
        intact = sum(members.isdisjoint(down) for members in case.sets)
        assert (answer["count"], answer["survives"]) == (intact, intact >= case.at_least)


def preclusion(rng, case, cli, write):
    def destroys(down):
        return sum(members.isdisjoint(down) for members in case.sets) < case.at_least

    if not case.links:
        (answer,) = rows_of(cli, f"preclusion {case.words}", None)
        assert destroys(answer["faults"])
        assert answer["lower"] == answer["upper"] == len(answer["faults"])
        assert not answer["upper"] or not any(
            map(destroys, combinations(case.nodes, answer["upper"] - 1))
        )


def validity(rng, case, cli, write):
    words = f"validity {case.words} --order {rng.randint(1, 4)}" + " --link-p 0.9" * case.links
    assert 0 <= rows_of(cli, words, None)[0]["gap_within"] <= 1


COMMANDS = [
    *[reliability] * 6,
    importance,
    importance,
    mttf,
    polynomial,
    search,
    preclusion,
    validity,
]


@pytest.mark.parametrize("seed", range(30))
def test_commands(seed, cli, write):
    rng = random.Random(seed)
    for command in COMMANDS:
        case = random_case(rng, write)
        if len(case.sets) <= 12:
            command(rng, case, cli, write)
