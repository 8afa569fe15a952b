"""LaTeX means what TeX prints, or is refused."""

import random
from fractions import Fraction

import pytest
import sympy

import subrel
from subrel.engines.symbolic import notation, typesetting
from subrel.engines.symbolic.statements import EquationReader

SIZES = {"n": 7, "k": 4}


def value(text):
    return notation.Evaluator().value(EquationReader(text, "nk").expression(), SIZES)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (r"\frac12 + \dfrac n2 + \tfrac{k}4", 5),
        (r"\binom nk + {n \choose 2} + \binom52 + {n+1 \over 2}", 35 + 21 + 10 + 4),
        (r"\binom{n}{2}^2", 441),
        ("C_n^k + C^2_k + A_{n-1}^{k-1} + P_k^2", 35 + 6 + 120 + 12),
        (r"\mathrm{C}_n^2 {\rm C}_k^1 \text{A}_k^1", 21 * 16),
        ("C_n^2 2^k", 21 * 16),
        ("C_n^2k", 84),
        (r"\left(\begin{array}{c} n \\ 2 \end{array}\right) \begin{pmatrix}k\\1\end{pmatrix}", 84),
        (r"\left(\begin{array}{l} n \\ + 2 \end{array}\right)", 9),
        (r"\Bigl[n\bigl(k-1\bigr)\Bigr] \left\{ 1+1 \right\}", 42),
        (r"\left[ n \right. \\ & \left. + k \right] \times 2 \cdot 3", 66),
        (r"$n2^{k-1} + (n-1)2^k + 2n!$", 56 + 96 + 10080),
        ("$2^k-1$", 15),
        ("$2^kn$", 112),
        ("${(n-1)}^{2} + {{k}^{2}} + {n+1}$", 36 + 16 + 8),
        (r"\frac{4!}{2!2!}", 6),
        (r"\sum_{i=1}^{k} i n + 1", 71),
        (r"\sum\limits^k_{i=1} \sum_{j=1}^i 1", 10),
        (r"\sum_{0 < \ell \le k} \ell + \sum_{1 \leq i < k} i", 16),
        (r"\prod_{i=0}^{k-1} (n-i) + 1", 841),
        (r"\left[\prod_{i=1}^{3} i\right] n", 42),
        (r"\prod_{i=1}^{3} 2i", 48),
    ],
)
def test_values_by_hand(text, number):
    assert value(text) == {(0, 0): number}


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("$480p^66$", r"write \{66\}"),
        ("C_10^2", r"write \{10\}"),
        (r"\frac123", "braces"),
        (r"\frac{1}24", "braces"),
        ("$2^n!$", r"\(a\^{b}\)!"),
        ("2^{n}!", r"\(2\^{n}\)!"),
        ("$p^2^n$", "two readings"),
        ("C_n^k!", "two readings"),
        ("C^n_k", r"write C\(n,k\)"),
        ("A_2^{n-1}", r"write A\(n,k\)"),
        ("C_n", r"needs '\^'"),
        ("$2{n+1}$", "prints no braces"),
        ("$k-{n+1}$", "prints no braces"),
        ("${n+1}k$", "prints no braces"),
        ("${2n}^2$", "prints no braces"),
        ("$k/{2n}$", "prints no braces"),
        ("$2{3}$", "cdot"),
        (r"2\frac{1}{2}", "cdot"),
        (r"\frac{n}{2}^2", "brackets"),
        ("$p24$", "before an exponent"),
        (r"n/2\binom{n}{2}", "a/b c"),
        (r"\prod_{i=1}^{k} (n-i) p^2", "around the product"),
        (r"\sum_{i=1}^{k} n + i", "all the terms of the sum over i"),
        (r"\sum_{i<j} n", "both its limits"),
        (r"\sum_{k=1}^{n} k", "new one-letter index"),
        (r"\lfloor n/2 \rfloor", r"command \\lfloor"),
        (r"n + \cdots + 1", "every term"),
        (r"n \\ k", "wherever a row ends"),
        ("$0.5 n$", "as a fraction"),
        (r"\frac" * 500 + "12", "nests deeper"),
    ],
)
def test_what_is_unclear_is_refused(text, advice):
    with pytest.raises(subrel.SubrelError, match=advice):
        value(text)


def random_expression(rng, letters, depth):
    """A SymPy expression that is a whole number for whole letters, or a quotient of such."""
    if depth == 0:
        return rng.choice([*letters, sympy.Integer(rng.randint(1, 12))])
    a, b = (random_expression(rng, letters, rng.randrange(depth)) for _ in range(2))
    small = rng.choice(letters) + rng.randint(0, 2)
    index = sympy.Symbol("hijl"[depth])
    with_index = random_expression(rng, [*letters, index], depth - 1)
    limits = (index, rng.randint(0, 1), rng.choice(letters[:2]) - 2)
    return rng.choice(
        [
            a + b,
            a - b,
            a * b,
            a * b * small,
            a / (small + 1) - b,
            a ** rng.randint(2, 3),
            a * rng.randint(2, 11) ** small,
            a * sympy.factorial(small) / sympy.factorial(small + 1),
            sympy.binomial(small + 3, rng.choice(letters)) * b,
            sympy.Sum(with_index * index, limits) * b + a,
            sympy.Product(with_index + index, limits) * b,
        ]
    )


def test_what_sympy_prints_has_the_value_that_sympy_gives(rounds=60):
    rng = random.Random(3)
    letters = sympy.symbols("n k")
    for _ in range(rounds):
        expression = random_expression(rng, letters, 3)
        text = f"${sympy.latex(expression, mul_symbol=rng.choice([None, 'dot', 'times']))}$"
        expected = expression.subs(SIZES).doit()
        assert value(text).get((0, 0), 0) == Fraction(expected.p, expected.q), text


@pytest.mark.parametrize(
    "text", ["prod(i,1,k,i n) k", "sum(i,0,n,i+1) k/2", "2 (1/2) (n^2)^3 (2^k)!", "p^(n-1)! 2^k"]
)
def test_typeset_formulas_read_back(text):
    assert value(f"${typesetting.latex(text, 'nk')}$") == value(text)
