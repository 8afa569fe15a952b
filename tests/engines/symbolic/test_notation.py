from fractions import Fraction

import pytest

import subrel
from subrel.engines.symbolic import notation


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "p^p",
        "1/(1+p)",
        "n/2 k",
        "p^5/2 p^2",
        "(n-1)2",
        "2 3^n",
        "(" * 500 + "n" + ")" * 500,
        "9^9^9^9",
        "(n^9)!",
        "sum(i,0,10^12,i)",
        "(1+p)^(10^9)",
        "n+" * 200_000,
        "1.5",
        "p²",
        "",
        "n!!",
    ],
)
def test_hostile_or_unclear_formulas_are_refused(text):
    with pytest.raises(subrel.SubrelError, match="formula"):
        subrel.check("nk-star", text)


def at_n_3(text):
    return notation.Evaluator().value(notation.parse(text, "n"), {"n": 3})


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("2n(n-1) p^n! r", {(6, 1): 12}),
        ("-n^2 + 2^-1", {(0, 0): Fraction(-17, 2)}),
        ("(1-p)^2", {(0, 0): 1, (1, 0): -2, (2, 0): 1}),
        ("sum(i, 1, n, A(n,i))", {(0, 0): 15}),
        ("0^0 + 0^n + 2(-1)^(10^30) + 4(-1)^-n", {(0, 0): -1}),
        ("(n-1)2^n + n2^n + C(n,2) 3!", {(0, 0): 58}),
        ("n!/(n-1)! p^12", {(12, 0): 3}),
        ("prod(i, 1, n, 2i) + prod(i, 1, 0, n)", {(0, 0): 49}),
        ("C(n,4) p^(n-4)!", {}),
        ("p^(n-4)! C(n,4)", {}),
    ],
)
def test_values_by_hand(text, terms):
    assert at_n_3(text) == terms


@pytest.mark.parametrize("text", ["p^(n-4)!", "0 (n-4)!", "0 (p^(n-4)! + 1/0)", "0/p^(n-4)!"])
def test_a_count_of_zero_excuses_only_an_exponent(text):
    with pytest.raises(notation.Undefined):
        at_n_3(text)
