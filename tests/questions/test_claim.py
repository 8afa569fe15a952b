"""The prover of claims proves nothing that is false."""

import math
import random
import re
from fractions import Fraction
from itertools import product

import pytest
from claims import RIGHT

import subrel
from subrel.engines.symbolic import notation
from subrel.engines.symbolic.regions import Region
from subrel.engines.symbolic.work import WorkLimit
from subrel.networks.spec import find_family
from subrel.questions.claim import Claim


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
    formulas = {family: subrel.formula(family, 1, 1) for family in counts}
    for _ in range(rounds):
        family = rng.choice(list(counts))
        formula = formulas[family]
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
                terms = notation.Evaluator().value(notation.parse(text, "pnk"), sizes)
                assert terms == {(e, 0): c for e, c in formula.at(**sizes)}, text
