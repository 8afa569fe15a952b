"""Closed forms, first sums and claims where links fail."""

from collections import Counter
from functools import cache
from itertools import pairwise

import oracle
import pytest
import sympy

import subrel
from subrel.engines.symbolic import notation, sums
from subrel.model.case import Case
from subrel.model.listing import Unlisted
from subrel.networks import family as families
from subrel.networks.spec import family_names, find_family, parse_spec

# For each family, (sizes, m, order): the least size of a closed form, and larger ones.
CASES = {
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


@cache
def plain_sum(spec, m, order):
    """S_order by trying every set of subnetworks, by (nodes, links) in the union."""
    sets = oracle.sets_of(spec, m, links=True)
    bits = {element: 1 << i for i, element in enumerate(frozenset().union(*sets))}
    nodes = sum(bit for element, bit in bits.items() if isinstance(element, str))
    masks = [sum(map(bits.get, members)) for members in sets]
    unions = [(0, 0)]
    for _ in range(order):
        unions = [(u | masks[i], i + 1) for u, start in unions for i in range(start, len(masks))]
    return Counter(((u & nodes).bit_count(), (u & ~nodes).bit_count()) for u, _ in unions)


def links_alone(terms):
    total = Counter()
    for (_, links), count in terms.items():
        total[0, links] += count
    return total


def unlisted_sum(spec, m, order, nodes):
    case = Case(Unlisted(parse_spec(spec).structure(m)), nodes, links_fail=True)
    (plan,) = sums.plans(case, order)
    return plan.run()[-1].terms


def test_every_family_is_covered_here():
    assert set(CASES) == set(family_names())


@pytest.mark.parametrize(
    ("family", "size", "m", "order"), [(name, *case) for name in CASES for case in CASES[name]]
)
def test_every_form_against_plain_enumeration(family, size, m, order):
    spec, formula = f"{family}:{size}", subrel.formula(family, m, order, links=True)
    sizes, expected = parse_spec(spec).values, plain_sum(spec, m, order)
    assert {(a, b): c for a, b, c in formula.at(bound=False, **sizes)} == expected
    tree = notation.parse(formula.to_dict()["sums"][-1]["text"], sizes)
    assert notation.Evaluator().value(tree, sizes) == expected
    by_type = Counter()
    for row in formula.types(**sizes):
        by_type[row["union"], row["links"]] += row["count"]
    assert +by_type == expected
    assert unlisted_sum(spec, m, order, nodes=True) == expected
    assert unlisted_sum(spec, m, order, nodes=False) == links_alone(expected)


@pytest.mark.parametrize(
    ("spec", "m", "order"),
    [
        ("balanced-hypercube:2", 1, 4),
        ("balanced-hypercube:3", 1, 3),
        ("balanced-hypercube:3", 2, 2),
        ("balanced-hypercube:3", 2, 3),
        ("kary-cube:2,4", 2, 3),
        ("bubble-sort:4", 2, 3),
    ],
)
def test_sums_below_the_range_of_the_closed_form(spec, m, order):
    with pytest.raises(subrel.InputError, match="give the sizes"):
        subrel.formula(spec.split(":")[0], m, order, links=True).at(**parse_spec(spec).values)
    assert unlisted_sum(spec, m, order, nodes=True) == plain_sum(spec, m, order)


@pytest.mark.parametrize("family", CASES)
def test_sympy_agrees_and_the_text_is_proven(family):
    formula, sizes = subrel.formula(family, 1, 2, links=True), {"n": 7, "k": 5}
    sizes, (p, r) = {name: sizes[name] for name in formula.least}, sympy.symbols("p r")
    expression = sympy.expand_func(formula.bound().subs(sizes))
    assert expression == sum(c * p**a * r**b for a, b, c in formula.at(**sizes))
    start = ",".join(f"{name}={value}" for name, value in formula.least.items())
    for text, faults in (
        (formula.to_dict()["bounds"][-1]["text"], "nodes and links"),
        (str(formula.bound().subs(p, 1)), "links"),
    ):
        found = subrel.check(family, text, start=start)
        assert (found.holds, found.guarantee, found.claim) == (True, "exact", "bound")
        assert found.faults == faults


NODES, LINKS = "p^(2^(n-1))", "r^((n-1)*2^(n-2))"


def test_what_a_claim_is_about(cli):
    def verdict(text, *flags):
        return cli("check hypercube --order 1 --format json --formula", text, *flags).json

    assert verdict(f"2n {NODES}")["holds"]
    assert verdict(f"2n {LINKS}")["holds"]
    assert verdict(f"2n {LINKS}", "--links")["holds"]
    assert verdict(f"2n {NODES} {LINKS}")["holds"]
    assert verdict("2n (p^2 r^(n-1))^(2^(n-2))")["guarantee"] == "exact"
    assert verdict("2n", "--links")["holds"]
    assert verdict(f"sum(r, 1, 2, n) {NODES}")["holds"]  # an index is no link
    assert verdict(f"sum(r, 1, 2, n) {LINKS}")["faults"] == "links"
    assert verdict(f"2n {NODES}", "--links")["differences"] == [
        {"exponent": 2, "link_exponent": 0, "claimed": 4, "true": 0},
        {"exponent": 2, "link_exponent": 1, "claimed": 0, "true": 4},
    ]
    late = verdict(f"2n {NODES} {LINKS} r^C(n,40)")
    assert (late["counterexample"], late["guarantee"]) == ({"n": 40}, "exact")
    assert not verdict("2n r^(2^(n-1))")["holds"]  # r is not another name for p


def test_a_ring_of_two_nodes_has_one_link():
    text = "n k r^((n-1) k^(n-1))"
    assert subrel.check("kary-cube", text, order=1).counterexample == {"k": 2, "n": 2}
    assert subrel.check("kary-cube", text, order=1, start="k=3").guarantee == "exact"


def test_every_format(cli):
    for form, part in {
        "table": "r^((n-1)*2^(n-1))",
        "json": '"links": "(n-1)*2^(n-1)"',
        "csv": "type,pattern,count,union,links",
        "latex": r"r^{(n-1)\cdot 2^{n-1}}",
        "sympy": "r**(2**(n - 1)*(n - 1))",
    }.items():
        assert part in cli(f"formula hypercube --links --format {form}").out


def test_bounds_with_links_need_no_listing():
    system = subrel.network("nk-star:14,12").subnetworks(2)
    formula = subrel.formula("nk-star", 2, 3, links=True)
    assert system.polynomial(3, links=True).terms == formula.at(n=14, k=12)


@pytest.fixture
def define(monkeypatch):
    def family(base, **members):
        monkeypatch.setitem(families.REGISTRY, "own", None)
        return type("Own", (find_family(base),), {"family": "own", **members})

    return family


@pytest.mark.parametrize(
    "steps",
    [
        lambda self: {1, self.symbols - 1, self.symbols // 2, -(self.symbols // 2) % self.symbols},
        lambda self: [1, -1] if self.length < 150 else [1, -1, 2, -2],
        lambda self: [1, -1] if self.symbols < 5000 else [1, -1, 2, -2],
        lambda self: [1, -1] if self.length != 37 else [1, -1, 2, -2],
    ],
)
def test_links_that_follow_no_polynomial_are_refused(define, steps):
    define("kary-cube", steps=steps)
    assert subrel.formula("own").least == {"k": 2, "n": 2}
    with pytest.raises(subrel.InputError, match="no one polynomial"):
        subrel.formula("own", links=True)


def test_a_user_s_links_are_derived_with_their_range(define):
    define("kary-cube", steps=lambda self: sorted({s % self.symbols for s in (1, -1, 2, -2)} - {0}))
    formula = subrel.formula("own", links=True)
    assert formula.least == {"k": 5, "n": 2}
    system = subrel.network("own:6,3").subnetworks(copies="all")
    assert system.polynomial(2, links=True).terms == formula.at(k=6, n=3)


def test_links_that_tell_positions_apart_are_refused_or_listed(define):
    def along_a_path(self):  # the path of positions is 2, 1, 3, 4, ...
        return [[pair] for pair in pairwise([2, 1, *range(3, self.length + 1)])]

    own = define("star", shuffles=along_a_path)
    with pytest.raises(subrel.InputError, match="positions alike"):
        subrel.formula("own", links=True)
    assert not list(sums.plans(Case(Unlisted(own(5).structure(1)), links_fail=True), 2))
