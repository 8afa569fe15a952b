import pytest
import sympy
from family_cases import LINK_CASES, WITH_FORMULAS

import subrel
from subrel.engines.symbolic import notation


@pytest.mark.parametrize("family", WITH_FORMULAS)
@pytest.mark.parametrize(("m", "order"), [(1, 3), (2, 2)])
def test_text_and_sympy_say_the_same(family, m, order):
    formula = subrel.formula(family, m, order)
    start = ",".join(f"{name}={value}" for name, value in formula.least.items())
    written = formula.to_dict()
    for kind in ("sum", "bound"):
        verdict = subrel.check(family, written[f"{kind}s"][-1]["text"], m, order, start=start)
        assert (verdict.holds, verdict.claim, verdict.guarantee) == (True, kind, "exact")
    sizes = {name: {"n": 8, "k": 6}[name] for name in formula.least}
    tree = notation.parse(written["bounds"][-1]["text"], "pnk")
    for size in sizes, formula.least:
        assert notation.Evaluator().value(tree, size) == {(e, 0): c for e, c in formula.at(**size)}
    expression = sympy.expand_func(formula.bound().subs(sizes))
    assert expression == sum(c * sympy.Symbol("p") ** e for e, c in formula.at(**sizes))


@pytest.mark.parametrize("family", LINK_CASES)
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
        verdict = subrel.check(family, text, start=start)
        assert (verdict.holds, verdict.guarantee, verdict.claim) == (True, "exact", "bound")
        assert verdict.faults == faults


def test_every_format(cli):
    for form, part in {
        "table": "r^((n-1)*2^(n-1))",
        "json": '"links": "(n-1)*2^(n-1)"',
        "csv": "type,pattern,count,union,links",
        "latex": r"r^{(n-1)\cdot 2^{n-1}}",
        "sympy": "r**(2**(n - 1)*(n - 1))",
    }.items():
        assert part in cli(f"formula hypercube --links --format {form}").out
