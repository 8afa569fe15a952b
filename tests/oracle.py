"""Slow and plain answers, worked from the definitions. Nothing here uses subrel's engines."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, permutations, product
from operator import mul
from types import SimpleNamespace

import networkx as nx
import numpy as np

import subrel

# Families and sizes m that brute force reaches.
SMALL = [
    ("nk-star:4,3", 1),
    ("star:4", 1),
    ("arrangement:4,2", 1),
    ("arrangement:3,2", 1),
    ("nk-bubble-sort:5,3", 1),
    ("nk-bubble-sort:3,2", 1),
    ("godan:4", 1),
    ("godan:5", 1),
    ("balanced-hypercube:2", 1),
    ("balanced-hypercube:3", 1),
    ("hypercube:3", 2),
    ("hypercube:4", 1),
    ("kary-cube:3,2", 1),
    ("bubble-sort:4", 1),
    ("split-star:4", 1),
    ("alternating-group:4", 1),
    ("complete-transposition:3", 1),
    ("pancake:4", 1),
    ("burnt-pancake:3", 1),
    ("hamming:4,2", 1),
    ("dual-cube:2", 1),
    ("dcell:1,3", 1),
    ("cayley:1-2,2-3,1-3,3-4", 1),
    ("cayley:1-2-3,2-3-4,1-2-4", 1),
]


def _swap(word, *cycles):
    """The word with the symbols at the positions of each cycle (from 1) moved along it."""
    moved = list(word)
    for cycle in cycles:
        for source, target in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            moved[target - 1] = word[source - 1]
    return tuple(moved)


def _replacements(word, n, positions):
    spare = set(range(1, n + 1)) - set(word)
    return [(*word[:i], x, *word[i + 1 :]) for i in positions for x in spare]


def _turns(word):
    return [_swap(word, c) for i in range(3, len(word) + 1) for c in ((1, 2, i), (1, i, 2))]


def _neighbour_swaps(word):
    return [_swap(word, (i, i + 1)) for i in range(1, len(word))]


def _star_swaps(word):
    return [_swap(word, (1, i)) for i in range(2, len(word) + 1)]


def _step(word, position, change, modulus):
    return (*word[:position], (word[position] + change) % modulus, *word[position + 1 :])


def _balanced(word):
    firsts = [_step(word, 0, change, 4) for change in (1, -1)]
    return firsts + [_step(w, i, (-1) ** word[0], 4) for w in firsts for i in range(1, len(word))]


def _burnt_pancakes(n):
    signs = list(product((1, -1), repeat=n))
    stacks = (tuple(map(mul, sign, w)) for w in permutations(range(1, n + 1)) for sign in signs)
    flips = ((w, (*(-x for x in w[i::-1]), *w[i + 1 :])) for w in stacks for i in range(n))
    return nx.Graph(tuple("".join(f"{x:+}" for x in w) for w in ends) for ends in flips)


def _dual_cube(n):
    whole = nx.Graph()
    fields = ["".join(bits) for bits in product("01", repeat=n - 1)]
    for first, last in product(fields, repeat=2):
        whole.add_edge(f"0{first}{last}", f"1{first}{last}")
    for one, other in combinations(fields, 2):
        if sum(a != b for a, b in zip(one, other, strict=True)) == 1:
            whole.add_edges_from((f"0{rest}{one}", f"0{rest}{other}") for rest in fields)
            whole.add_edges_from((f"1{one}{rest}", f"1{other}{rest}") for rest in fields)
    return whole


def _dcell(k, n):
    """The servers of a DCell in the order of their numbers, and its links."""
    if k == 0:
        servers = list(map(str, range(n)))
        return servers, list(combinations(servers, 2))
    servers, inner_links = _dcell(k - 1, n)
    copies = range(len(servers) + 1)
    links = [(f"{copy}{a}", f"{copy}{b}") for copy in copies for a, b in inner_links]
    links += [(f"{i}{servers[j - 1]}", f"{j}{servers[i]}") for i, j in combinations(copies, 2)]
    return [f"{copy}{server}" for copy in copies for server in servers], links


def cayley_graph(generators):
    """What the generators, each a list of cycles, reach from the identity."""
    n = max(max(cycle) for cycles in generators for cycle in cycles)
    words = [tuple(range(1, n + 1))]
    whole = nx.Graph()
    whole.add_nodes_from(words)
    for word in words:
        for other in (_swap(word, *cycles) for cycles in generators):
            if other not in whole:
                words.append(other)
            whole.add_edge(word, other)
    return nx.relabel_nodes(whole, lambda word: "".join(map(str, word)))


def graph(spec):
    """A family's graph on the labels that subrel uses."""
    name, sizes = spec.split(":")
    if name == "cayley":
        generators = [generator.split("+") for generator in sizes.split(",")]
        return cayley_graph([[tuple(map(int, c.split("-"))) for c in g] for g in generators])
    first, *rest = map(int, sizes.split(","))
    n = first
    length = rest[0] if rest else first
    if name == "burnt-pancake":
        return _burnt_pancakes(n)
    if name == "dual-cube":
        return _dual_cube(n)
    if name == "dcell":  # its labels are right for up to 10 copies
        _, links = _dcell(first, *rest)
        return nx.Graph(links)
    if name in ("hypercube", "kary-cube", "balanced-hypercube", "hamming"):
        n = {"hypercube": 2, "balanced-hypercube": 4}.get(name, first)
        words = product(range(n), repeat=length)
    else:
        words = permutations(range(1, n + 1), length)
    if name == "alternating-group":
        words = (w for w in words if sum(a > b for a, b in combinations(w, 2)) % 2 == 0)
    near = {
        "nk-star": lambda w: _star_swaps(w) + _replacements(w, n, [0]),
        "star": _star_swaps,
        "arrangement": lambda w: _replacements(w, n, range(length)),
        "nk-bubble-sort": lambda w: _neighbour_swaps(w) + _replacements(w, n, [0]),
        "bubble-sort": _neighbour_swaps,
        "godan": lambda w: [
            *(_swap(w, c) for c in ((1, 2), (1, 2, 3), (1, 3, 2))),
            *(_swap(w, (1, 2), (3, i)) for i in range(4, n + 1)),
        ],
        "split-star": lambda w: [_swap(w, (1, 2)), *_turns(w)],
        "alternating-group": _turns,
        "complete-transposition": lambda w: [_swap(w, c) for c in combinations(range(1, n + 1), 2)],
        "balanced-hypercube": _balanced,
        "pancake": lambda w: [w[i::-1] + w[i + 1 :] for i in range(1, n)],
        "hamming": lambda w: [_step(w, i, d, n) for i in range(length) for d in range(1, n)],
    }.get(name, lambda w: [_step(w, i, d, n) for i in range(length) for d in (1, -1)])
    return nx.Graph(("".join(map(str, w)), "".join(map(str, v))) for w in words for v in near(w))


def sets_of(spec, m=1, nodes=True, links=False):
    """Each standard subnetwork as the set of its elements that can fail."""
    whole = graph(spec)
    sets = []
    for members in subrel.network(spec).subnetworks(m).members().values():
        elements = set()
        if nodes:
            elements.update(members)
        if links:
            elements.update(map(frozenset, whole.subgraph(members).edges))
        sets.append(frozenset(elements))
    return sets


def sums(sets, order):
    """S_1 to S_order, each as a count of unions by their size."""
    return [
        Counter(len(frozenset().union(*chosen)) for chosen in combinations(sets, r))
        for r in range(1, order + 1)
    ]


def cut_series(sets, order):
    """Inclusion-exclusion cut after `order` terms, as sorted (exponent, coefficient) pairs."""
    total = Counter()
    for r, unions in enumerate(sums(sets, order)):
        total.update({size: (-1) ** r * count for size, count in unions.items()})
    return sorted((size, count) for size, count in total.items() if count)


def distribution(sets, works):
    """The exact chance of each number of intact sets, deciding one element at a time."""
    chances = defaultdict(lambda: Fraction(1))  # by the sets that survive an element's failure
    for element in frozenset().union(*sets):
        kept = sum(1 << i for i, members in enumerate(sets) if element not in members)
        chances[kept] *= Fraction(works(element))
    # The chance of each bit mask of intact sets is its weight over one common denominator.
    weights = {2 ** len(sets) - 1: 1}
    denominator = 1
    for kept, chance in sorted(chances.items()):
        following = Counter()
        for intact, weight in weights.items():
            following[intact] += weight * chance.numerator
            following[intact & kept] += weight * (chance.denominator - chance.numerator)
        weights = following
        denominator *= chance.denominator
    by_count = [0] * (len(sets) + 1)
    for intact, weight in weights.items():
        by_count[intact.bit_count()] += weight
    return [Fraction(weight, denominator) for weight in by_count]


def reliability(sets, p=1, at_least=1, link_p=1, node_p=None):
    """R as a fraction. Links are the elements that are sets."""

    def works(element):
        return link_p if isinstance(element, frozenset) else (node_p or {}).get(element, p)

    return sum(distribution(sets, works)[at_least:])


def with_fault_count(sets, nodes, faults, at_least=1):
    """R with exactly `faults` faulty nodes, by trying every placement."""
    good = sum(
        sum(members.isdisjoint(faulty) for members in sets) >= at_least
        for faulty in combinations(nodes, faults)
    )
    return Fraction(good, math.comb(len(nodes), faults))


def random_sets(seed):
    """A small set system with repeats, nesting, lone elements and independent parts."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 15)
    count = rng.integers(1, 11)
    largest = rng.integers(1, min(size, 6) + 1)
    drawn = (rng.choice(size, rng.integers(1, largest + 1), replace=False) for _ in range(count))
    return sorted({frozenset(map(str, members)) for members in drawn}, key=sorted)


def exactly(real):
    """The number that a result prints, as a fraction."""
    return Fraction(str(real))


def as_estimate(interval):
    """An engine's interval under the names that a result gives its numbers."""
    names = "reliability lower upper unreliability unreliability_lower unreliability_upper"
    works, fails = interval.printed()
    return SimpleNamespace(**dict(zip(names.split(), works[:3] + fails[:3], strict=True)))


def encloses(estimate, true):
    """Whether the printed ends of an estimate hold `true`, for R and for 1 - R."""
    low, high, fail_low, fail_high = (
        exactly(getattr(estimate, name))
        for name in ("lower", "upper", "unreliability_lower", "unreliability_upper")
    )
    return low <= true <= high and fail_low <= 1 - true <= fail_high


def nodes_of(members):
    return frozenset(x for x in members if isinstance(x, str))


def best_packing(claims):
    """The most of these sets that are pairwise disjoint."""
    if not claims:
        return 0
    first, *rest = claims
    taken = 1 + best_packing([other for other in rest if not other & first])
    return max(taken, best_packing(rest)) if any(other & first for other in rest) else taken


def first_fit(claims):
    """How many of these sets are taken if each is, unless it meets one taken before."""
    used = set()
    count = 0
    for claim in claims:
        if used.isdisjoint(claim):
            used.update(claim)
            count += 1
    return count


def states(sets, works):
    """The exact chance of each tuple of intact sets' numbers, deciding one element at a time."""
    chances = {tuple(range(len(sets))): Fraction(1)}
    for element in frozenset().union(*sets):
        following = defaultdict(Fraction)
        chance = Fraction(works(element))
        for state, weight in chances.items():
            following[state] += weight * chance
            following[tuple(i for i in state if element not in sets[i])] += weight * (1 - chance)
        chances = {state: weight for state, weight in following.items() if weight}
    return chances


def law(sets, works, count):
    """The chance of each value of `count`, which is given the numbers of the intact sets."""
    chances = Counter()
    for state, weight in states(sets, works).items():
        chances[count(state)] += weight
    return chances
