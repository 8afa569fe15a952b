"""Closed forms with some sizes fixed."""

import pytest
import sympy

import subrel
from subrel.engines.symbolic import notation
from subrel.engines.symbolic.substitution import substituted


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(k-1)*n*p^(((n-1)!)/(n-k)!)", "3*n*p^((n-1)!/(n-4)!)"),
        ("C(k,5)*p^((k-5)!) + n", "n"),
        ("(2*n)/(k*(n-1))", "2*n/(4*n - 4)"),
        ("(k*n)/8 - n^(k-3)*r^(k-4)", "n/2 - n"),
        ("p^((k+96)!)", "p^(100!)"),
    ],
)
def test_by_hand(text, expected):
    assert substituted(text, "nk", {"k": 4}) == expected


@pytest.mark.parametrize(
    ("spec", "network", "rest"),
    [
        ("nk-star:n,3", "nk-star:6,3", {"n": 6}),
        ("nk-star:k=3", "nk-star:4,3", {"n": 4}),
        ("arrangement:4,k", "arrangement:4,3", {"k": 3}),
        ("kary-cube:3,n", "kary-cube:3,3", {"n": 3}),
        ("kary-cube:k,2", "kary-cube:5,2", {"k": 5}),
        ("alternating-group:5", "alternating-group:5", {}),
    ],
)
@pytest.mark.parametrize("links", [False, True])
def test_every_form_is_the_polynomial_of_the_network(spec, network, rest, links):
    formula = subrel.formula(spec, order=4, links=links)
    terms = subrel.network(network).subnetworks().polynomial(4, links=links).terms
    assert formula.at(**rest) == terms
    expected = {(powers[0], powers[1] if links else 0): count for *powers, count in terms}
    tree = notation.parse(formula.to_dict()["bounds"][-1]["text"], rest)  # has no other letter
    assert notation.Evaluator().value(tree, rest) == expected
    p, r = sympy.symbols("p r")
    in_sympy = sympy.expand_func(formula.bound().subs(rest))
    assert in_sympy == sum(count * p**a * r**b for (a, b), count in expected.items())


def test_types_keep_their_numbers(cli):
    forms = cli("formula nk-star:n,3 --order 4 --format json").json
    assert (forms["fixed"], forms["holds_for"]) == ({"k": 3}, "n >= 4 and k = 3")
    general = {row["type"]: row for row in subrel.formula("nk-star", order=4).types(n=9, k=3)}
    occurring = [name for name, row in general.items() if row["count"]]
    assert [row["type"] for row in forms["sums"][-1]["types"]] == occurring
    assert len(occurring) < len(general)


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("nk-star:k,4", "needs the form nk-star:n,k"),
        ("nk-star:4", "needs the form"),
        ("nk-star:j=4", "needs the form"),
        ("nk-star:4,4", "2 <= k <= n - 1"),
        ("nk-star:n,2 -m 2", "3 <= k"),
        ("arrangement:2,k", "outside the range"),
        ("balanced-hypercube:3 --order 3", "n >= 4"),
    ],
)
def test_sizes_without_a_closed_form_are_refused(words, problem, cli):
    assert problem in cli(f"formula {words}").err
