"""Small members of every family, and their inclusion-exclusion sums by brute force."""

from collections import Counter
from functools import cache

import oracle

import subrel
from subrel.engines.symbolic import sums
from subrel.model.case import Case
from subrel.model.listing import Unlisted
from subrel.networks.spec import family_names, find_family, parse_spec

WITH_FORMULAS = [name for name in family_names() if not find_family(name).why_no_formula]

SPECS = [
    "nk-star:5,3", "nk-star:5,4", "star:5", "arrangement:5,3", "nk-bubble-sort:6,3", "godan:5",
    "balanced-hypercube:2", "balanced-hypercube:3", "hypercube:4", "kary-cube:3,3", "kary-cube:2,3",
    "bubble-sort:5", "split-star:5", "alternating-group:5", "complete-transposition:4",
    "pancake:5", "burnt-pancake:2", "burnt-pancake:4", "hamming:4,3", "hamming:2,3",
    "dual-cube:2", "dual-cube:4", "dcell:1,4", "dcell:2,2", "cayley:1-2,2-3,2-4",
    "cayley:1-2-3,1-2+3-4,1-2+3-5",
]  # fmt: skip


SPECS_WITH_M = [(spec, m) for spec in SPECS for m in range(1, parse_spec(spec).largest_m + 1)]

# (spec, m, order)
NODE_CASES = [
    ("nk-star:5,4", 1, 6),
    ("nk-star:5,4", 2, 4),
    ("nk-star:6,5", 2, 2),
    ("arrangement:5,4", 3, 3),
    ("arrangement:5,4", 1, 5),
    ("arrangement:4,3", 2, 4),
    ("star:5", 2, 3),
    ("godan:6", 1, 4),
    ("nk-bubble-sort:5,3", 2, 3),
    ("hypercube:5", 2, 4),
    ("hypercube:5", 3, 3),
    ("kary-cube:3,3", 2, 4),
    ("balanced-hypercube:5", 1, 4),
    ("balanced-hypercube:5", 2, 2),
    ("bubble-sort:5", 2, 3),
    ("split-star:5", 2, 3),
    ("alternating-group:5", 1, 5),
    ("complete-transposition:4", 2, 3),
    ("pancake:5", 2, 3),
    ("burnt-pancake:4", 2, 3),
    ("hamming:4,3", 2, 3),
]


# For each family, (sizes, m, order): the least size of a closed form, and larger ones.
LINK_CASES = {
    "nk-star": [("3,2", 1, 3), ("5,3", 1, 4), ("6,4", 1, 3), ("5,4", 2, 3)],
    "star": [("3", 1, 3), ("5", 1, 4), ("5", 2, 2)],
    "arrangement": [("3,2", 1, 3), ("5,3", 1, 4), ("6,4", 1, 3), ("5,3", 2, 3)],
    "nk-bubble-sort": [("3,2", 1, 3), ("6,3", 1, 3), ("5,4", 2, 2)],
    "bubble-sort": [("3", 1, 3), ("5", 1, 4), ("5", 2, 3), ("6", 2, 2)],
    "godan": [("4", 1, 3), ("6", 1, 3), ("6", 2, 2)],
    "split-star": [("3", 1, 3), ("5", 1, 4), ("5", 2, 2)],
    "alternating-group": [("4", 1, 3), ("6", 1, 3), ("5", 2, 3)],
    "complete-transposition": [("3", 1, 4), ("5", 1, 3), ("4", 2, 3)],
    "hypercube": [("2", 1, 4), ("6", 1, 4), ("5", 2, 3), ("5", 3, 2)],
    "kary-cube": [("3,2", 1, 3), ("5,3", 1, 3), ("3,4", 2, 3)],
    "balanced-hypercube": [("2", 1, 1), ("3", 1, 2), ("4", 1, 3), ("5", 2, 2)],
    "hamming": [("2,2", 1, 3), ("5,3", 1, 3), ("4,4", 2, 2)],
    "pancake": [("3", 1, 3), ("6", 1, 2), ("5", 2, 3)],
    "burnt-pancake": [("2", 1, 3), ("4", 1, 3), ("3", 2, 2), ("4", 2, 2)],
}


def masks(spec, m):
    """Each subnetwork as a bit mask of its nodes."""
    network = subrel.network(spec)
    bit = {node: 1 << index for index, node in enumerate(network.nodes)}
    return [sum(map(bit.get, nodes)) for nodes in network.subnetworks(m).members().values()]


def sum_by_nodes(sets, order, start=0, union=0):
    """S_order by trying every set of subnetworks."""
    if order == 1:
        return Counter((union | members).bit_count() for members in sets[start:])
    total = Counter()
    for index in range(start, len(sets)):
        total.update(sum_by_nodes(sets, order - 1, index + 1, union | sets[index]))
    return total


@cache
def sum_by_nodes_and_links(spec, m, order):
    """S_order by trying every set of subnetworks, by (nodes, links) in the union."""
    sets = oracle.sets_of(spec, m, links=True)
    bits = {element: 1 << i for i, element in enumerate(frozenset().union(*sets))}
    nodes = sum(bit for element, bit in bits.items() if isinstance(element, str))
    masks = [sum(map(bits.get, members)) for members in sets]
    unions = [(0, 0)]
    for _ in range(order):
        unions = [(u | masks[i], i + 1) for u, start in unions for i in range(start, len(masks))]
    return Counter(((u & nodes).bit_count(), (u & ~nodes).bit_count()) for u, _ in unions)


def unlisted_sum(spec, m, order, nodes):
    """S_order with link faults, as the engine finds it from the structure alone."""
    case = Case(Unlisted(parse_spec(spec).structure(m)), nodes, links_fail=True)
    (plan,) = sums.plans(case, order)
    return plan.run()[-1].terms
