"""What the names and relations around a formula say about it."""

import pytest

import subrel
from subrel.engines.symbolic import notation
from subrel.engines.symbolic.statements import EquationReader


def statements(text):
    return [s for equation in EquationReader(text, "nk").equations() for s in equation]


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("n p", [("auto", None, None)]),
        ("R(p) = n p.", [("polynomial", None, None)]),
        (r"\[ S_{3}(p) = n p, \]", [("sum", 3, None)]),
        ("&= n p", [("auto", None, None)]),
        (r"\leq n p", [("bound", None, "upper")]),
        (r"\mathcal{R}(p) = n p", [("polynomial", None, None)]),
        ("S_1 - S_2 = n p", [("bound", 2, None)]),
        (r"R_{n,k}^{n-1,k-1}(p) \leq n p", [("bound", None, "upper")]),
        (r"n p \leq R(p)", [("bound", None, "lower")]),
        (r"n p \le R \le n p", [("bound", None, "lower"), ("bound", None, "upper")]),
        (r"R \ge S_1 - S_2 = n p", [("bound", 2, "lower")]),
        (r"R \le \sum_{i=1}^{nk} \Pr(A_i) = n p", [("bound", None, "upper")]),
        (r"\underline{R}(p) = n p", [("bound", None, "lower")]),
        (r"R_U = \min\left\{ n p, 1 \right\} \quad (7)", [("bound", None, "upper")]),
        (r"R \geq \max(0, n p)", [("bound", None, "lower")]),
        (r"\phi_{n,k}(p) \\ \equiv & \sum_{i<j} P(O_i O_j) \\ = & n p", [("auto", None, None)]),
        (r"p \times n = n p", [("auto", None, None)] * 2),
        (r"S_1 &= n p, \\ S_2 &= n \\ & p", [("sum", 1, None), ("sum", 2, None)]),
        (r"\begin{equation}\begin{split} R &= 2np - \\ &- np \end{split}\end{equation}", None),
    ],
)
def test_meanings(text, meanings):
    read = statements(text)
    if meanings:
        assert [(s.quantity, s.order, s.direction) for s in read] == meanings
    for statement in read:
        assert notation.Evaluator().value(statement.expression, {"n": 5}) == {(1, 0): 5}


def test_a_range_may_follow():
    (statement,) = statements(r"S_1 = n p \quad \text{for } n > 4 \text{ and } 2 \le k < n.")
    assert statement.least_sizes() == {"n": 5, "k": 2}
    fails = [condition.fails_at({"n": 5, "k": 5}) for condition in statement.conditions]
    assert fails == [False, False, True]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (r"R \approx n p", "relation"),
        ("R < n p", "relation"),
        ("1 - R = n p", "needs a whole number"),
        ("2R = n p", "needs a whole number"),
        ("R = n q", r"write \(1-p\)"),
        ("R = n p = n q", r"write \(1-p\)"),
        ("n q = n p", r"write \(1-p\)"),
        ("R =", "its end"),
        ("R = S", "needs a whole number"),
        ("R >= S_1 + S_2", "needs a whole number"),
        ("R >= S_2", "S_2 alone"),
        ("S_2 <= n p", "no bound on R"),
        ("n p <= 1", "no bound on R"),
        (r"R \ge \min\{n p, 1\}", "min in a lower bound"),
        (r"R = \min\{n p, 2\}", r"command \\min"),
        ("R = n p^2 (3)", "could be a factor"),
        ("n p, k p", "after a comma"),
        ("R = 20p24 − 120p42", "before an exponent"),
    ],
)
def test_refusals(text, problem):
    with pytest.raises(subrel.InputError, match=problem):
        statements(text)
