"""`check` says exact for a proof or a counterexample, and for nothing else."""

import math
import random
import re
from fractions import Fraction
from itertools import product

import pytest

import subrel
from subrel.engines.symbolic import notation
from subrel.engines.symbolic.regions import Region
from subrel.engines.symbolic.work import WorkLimit
from subrel.networks import family as families
from subrel.networks.spec import find_family
from subrel.questions.claim import Claim

RIGHT = {
    "hypercube": "2 n p^(2^(n-1))",
    "nk-star": "n(k-1) p^A(n-1,k-1)",
    "kary-cube": "n k p^(k^(n-1))",
}
VANISHING = "".join(f"(n-{i})" for i in range(2, 41))


def plus(family, extra, **options):
    return subrel.check(family, f"{RIGHT[family]} + {extra}", order=1, **options)


@pytest.mark.parametrize(
    ("family", "extra", "smallest"),
    [
        ("hypercube", "C(n,13)", (13,)),
        ("hypercube", "C(n,200)", (200,)),
        ("hypercube", "C(n-100,150) p^n", (250,)),
        ("hypercube", VANISHING, (41,)),
        ("hypercube", "C(0, n - 17*19)", (323,)),
        ("hypercube", "C(2^n - 10^5, 2)", (17,)),
        ("hypercube", "p^C(n,30) - 1", (30,)),
        ("hypercube", "sum(i, 70, n, 1)", (70,)),
        ("hypercube", "(1 - (-1)^n) C(n,20)", (21,)),
        ("hypercube", "C(30-n,2) - (30-n)(29-n)/2", (31,)),
        ("nk-star", "C(n,200)", (200, 2)),
        ("nk-star", "C(k,13)", (14, 13)),
        ("nk-star", "C(k,5) + C(n,20)", (20, 2)),  # 380 nodes, where (6,5) has 720
        ("nk-star", "C(2,k) C(n,90)", (90, 2)),
        ("nk-star", "C(1,n-k) C(k,30)", (31, 30)),
        ("nk-star", "C(0,n-3k-100)", (106, 2)),
        ("kary-cube", "C(n,k+20)", (2, 22)),
        ("kary-cube", "C(k,200) + C(n,16)", (200, 2)),
    ],
)
def test_the_smallest_counterexample(family, extra, smallest):
    found = plus(family, extra)
    assert (found.holds, found.guarantee, found.warning) == (False, "exact", None)
    assert tuple(found.counterexample.values()) == smallest


@pytest.mark.parametrize(
    ("family", "extra", "size"),
    [
        ("hypercube", "0/0", "n = 2"),
        ("hypercube", "0 (1/0)", "n = 2"),
        ("hypercube", "0 (n-5)!", "n = 2"),
        ("hypercube", "0 (100-n)!", "n = 101"),
        ("hypercube", "0/(n-5000)", "n = 5000"),
        ("hypercube", "0/(2^n - 2^20)", "n = 20"),
        ("hypercube", "0 (2^(n-50))!", "n = 2"),
        ("hypercube", "0 * 2^(1/0)", "n = 2"),
        ("hypercube", "0 (p^(1/0) + 1/0)", "n = 2"),
        ("hypercube", "0/p^(1/0)", "n = 2"),
        ("hypercube", "C(n,20) p^(1/0)", "n = 2[0-9]"),
        ("nk-star", "0/(n-2k-30)", "n = 34, k = 2"),
    ],
)
def test_an_undefined_term_is_an_error(family, extra, size):
    with pytest.raises(subrel.InputError, match=f"at {size};"):
        plus(family, extra)


@pytest.mark.parametrize(
    ("family", "text", "options"),
    [
        ("hypercube", "2n p^(2^n/2)", {}),
        ("hypercube", "2n p^(4^n/2^(n+1)) + (-1)^(n(n+1)) - 1", {}),
        ("hypercube", "2n p^(2^(n-1)) + 0 (n-50)!", {"start": "n=50"}),
        ("hypercube", "2n p^(2^(n-1)) + C(n,4) (p^(n-4)! + 1) - p^(n-4)! C(n,n-4) - C(n,4)", {}),
        ("hypercube", "n p^(2^n) + (2n^2 - 2n) (p^(2^(n-2)))^3", {"order": 2}),
        ("star", "(n^2 - n) p^(n!/n)", {}),
        ("nk-star", "n(k-1) p^((k-1)! C(n-1,k-1))", {}),
        ("nk-star", "n(k-1) p^(A(n,k)/n)", {"start": "n=20"}),
        ("nk-star", "C(k-1,m) n!/(n-m)! * p^((n-m)!/(n-k)!)", {"m": 3}),
        ("nk-star", "C(C(k-1,m) A(n,m), 3)", {"m": 2, "order": 3}),
        ("kary-cube", "n k p^((2k)^n/(2^n k))", {}),
        ("balanced-hypercube", "C(4n,3)", {"order": 3}),
    ],
)
def test_rewritings_are_proven(family, text, options):
    found = subrel.check(family, text, **{"order": 1, **options})
    assert (found.holds, found.guarantee) == (True, "exact")


@pytest.mark.parametrize(
    ("family", "m", "order"), [("nk-star", 1, 5), ("kary-cube", 2, 3), ("nk-bubble-sort", 4, 3)]
)
def test_what_formula_prints_is_proven(family, m, order):
    formula = subrel.formula(family, m, order)
    claims = [(str(formula.bound()), None), *((t["count"], t["type"]) for t in formula.types()[:4])]
    for text, kind in claims:
        found = subrel.check(family, text, m, order, type=kind)
        assert (found.holds, found.guarantee) == (True, "exact")


def test_a_claim_without_a_proof_says_how_far_it_was_tested(cli):
    words = "check hypercube --order 1 --formula", "sum(i, 1, n, 2) p^(2^(n-1)) + 0 C(n,90)"
    found = cli(*words, "--format", "json")
    assert (found.code, found.json["holds"], found.json["guarantee"]) == (0, True, "none")
    assert int(re.search(r"from 2 to (\d+)", found.json["sizes"])[1]) > 90
    assert "warning" not in found.json
    assert "not proven" in cli(*words).out


def test_what_is_out_of_reach_is_said(cli, monkeypatch):
    for name in "_SWEEP_STEPS", "_DESCENT_STEPS":
        monkeypatch.setattr(f"subrel.questions.counterexamples.{name}", 50_000)
    found = plus("hypercube", "C(n,10^6)")
    assert (found.holds, found.guarantee, "reach" in found.warning) == (True, "none", True)
    words = "check hypercube --order 1 --formula", "2n p^(2^(n-1) + C(n,20000))"
    found = cli(*words, "--format", "json").json
    assert (found["counterexample"], found["guarantee"]) == ({"n": 20000}, "exact")
    assert re.search("smallest counterexample found.*Warning", cli(*words).out, re.S)


def test_a_strip_without_a_closed_form_is_not_proven(monkeypatch):
    monkeypatch.setattr("subrel.questions.counterexamples._PROBE_STEPS", 50_000)
    monkeypatch.setattr("subrel.questions.counterexamples._SWEEP_STEPS", 50_000)
    monkeypatch.setitem(families.REGISTRY, "ends", None)

    class Ends(find_family("arrangement")):
        family = "ends"
        groups = find_family("bubble-sort").groups

    text = "C(3n(n-1), 2)"  # at k = 3 the closed form does not hold yet
    found = [subrel.check("ends", text, 2, 2, start=start) for start in ("k=3", "k=4")]
    assert [(f.holds, f.guarantee) for f in found] == [(True, "none"), (True, "exact")]


def test_the_advice_on_costly_small_sizes_works(cli):
    words = "check balanced-hypercube -m 2 --order 4 --budget 1 --formula", "C(16 C(n,2), 4)"
    refused = cli(*words)
    assert refused.code == 2
    assert "proven (exact)" in cli(*words, *refused.err.split()[-2:]).out


def test_groups_that_grow_with_the_size_have_no_closed_form(monkeypatch):
    monkeypatch.setitem(families.REGISTRY, "runs", None)

    class Runs(find_family("hypercube")):
        family = "runs"

        @classmethod
        def groups(cls, length, m):
            return [tuple(range(i, i + m)) for i in range(length - m + 1)]

    with pytest.raises(subrel.InputError, match="no closed form"):
        subrel.check("runs", "44", 2, 1, start="n=12")  # true for n = 12 alone


def whole(number):
    if number.denominator != 1:
        raise ArithmeticError
    return int(number)


def plain(text, sizes):
    """The value of a formula without p by Python's own arithmetic, or None."""
    scope = {
        "F": Fraction,
        "factorial": lambda a: Fraction(math.factorial(whole(a))),
        "C": lambda a, b: Fraction(
            math.comb(whole(a), whole(b)) if whole(a) >= whole(b) >= 0 else 0
        ),
        "A": lambda a, b: Fraction(
            math.perm(whole(a), whole(b)) if whole(a) >= whole(b) >= 0 else 0
        ),
    }
    try:
        exact = re.sub(r"\d+", r"F(\g<0>)", text)
        value = eval(exact, scope, {name: Fraction(size) for name, size in sizes.items()})
    except (ArithmeticError, ValueError):
        return None
    return value if isinstance(value, Fraction) else None


# Identities that fail, or are undefined, for some signs of a and b.
IDENTITIES = [
    "C(a,2) - a*(a-1)/2",
    "C(a,b) - C(a,a-b)",
    "C(a,b) - C(a-1,b) - C(a-1,b-1)",
    "A(a,b) - factorial(a)/factorial(a-b)",
    "A(a,b) - a*A(a-1,b-1)",
    "A(a,17) - a*A(a-1,16)",
    "factorial(a) - a*factorial(a-1)",
    "a*b/b - a",
    "(a*a-b*b)/(a+b) - a + b",
    "a**b*a - a**(b+1)",
    "(-2)**a - (-1)**a*2**a",
    "(-1)**a - (-1)**b",
    "(6*a)**b - 2**b*(3*a)**b",
    "C(a*b,2) - a*b*(a*b-1)/2",
    "C(2**a-9,1) - 2**a + 9",
    "C(a/2,1) - a/2",
    "C(a,b)*C(b,a+1)",
    "C(3,a)*C(b,2)",
    "0**a",
]


def mutated(text, rng):
    """With one number changed."""
    number = rng.choice(list(re.finditer(r"\d+", text)))
    return f"{text[: number.start()]}{int(number[0]) + rng.choice([-1, 1])}{text[number.end() :]}"


def is_proven(family, formula, text, about):
    """The prover alone, without the small sizes that `check` tests first."""
    least, tree = tuple(formula.least.values()), notation.parse(text, "pnk")
    claim = Claim(find_family(family), formula, least, tree, about, None, 10)
    try:
        return (
            claim.unproven_part(Region.above(least, range(len(least))), WorkLimit(150_000)) is None
        )
    except notation.Undefined:
        return False


def grid(formula, most):
    for sizes in product(*(range(low, most) for low in formula.least.values())):
        if formula.family != "nk-star" or sizes[0] > sizes[1]:
            yield dict(zip(formula.least, sizes, strict=True))


def test_no_false_identity_is_proven(rounds=500):
    rng, proven = random.Random(1), 0
    counts = {"hypercube": "2*n", "nk-star": "n*(k-1)", "kary-cube": "n*k"}
    for _ in range(rounds):
        formula = subrel.formula(family := rng.choice(list(counts)), 1, 1)
        linear = {
            letter: "".join(f"{rng.choice([1, 1, 1, 2, 0, 0, -1])}*{x}+" for x in formula.least)
            + f"{rng.randint(-7, 7)}*n/n"
            for letter in "ab"
        }
        text = rng.choice(IDENTITIES)
        text = mutated(text, rng) if rng.random() < 0.2 and re.search(r"\d", text) else text
        text = re.sub(r"\b[ab]\b", lambda letter: f"({linear[letter[0]]})", text)  # noqa: B023
        text = text.replace("+-", "-")
        if is_proven(family, formula, f"{counts[family]} + ({text})", "count"):
            proven += 1
            for sizes in rng.sample(points := list(grid(formula, 22)), 10) + points[:15]:
                assert plain(text, sizes) == 0, (family, text, sizes)
    assert rounds / 8 < proven < rounds * 7 / 8


@pytest.mark.parametrize("family", RIGHT)
def test_no_false_mutation_of_a_printed_formula_is_proven(family, rounds=40):
    rng, formula = random.Random(2), subrel.formula(family, 1, 3)
    right = formula.to_dict()["bounds"][-1]["text"]
    assert is_proven(family, formula, right, "bound")
    for _ in range(rounds):
        text = mutated(right, rng)
        if is_proven(family, formula, text, "bound"):
            for sizes in grid(formula, 12):
                found = notation.Evaluator().value(notation.parse(text, "pnk"), sizes)
                assert found == {(e, 0): c for e, c in formula.at(**sizes)}, text
