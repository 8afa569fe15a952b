"""What a formula is taken for, from its equation and from the options."""

import pytest

import subrel

S1 = "2n p^{2^{n-1}}"
S2 = r"n p^{2^n} + 4\binom{n}{2} p^{3 \times 2^{n-2}}"


@pytest.mark.parametrize(
    ("text", "claim", "order"),
    [
        (f"S_1 = {S1}", "sum", 1),
        (rf"R(p) \le {S1}", "bound", 1),
        (rf"R(p) \ge {S1} - [{S2}]", "bound", 2),
        (rf"\phi_n(p) = {S2}", "sum", 2),
        (r"R \ge S_1 - S_2", "inequality", 2),
    ],
)
def test_the_equation_gives_the_order(text, claim, order):
    verdict = subrel.check("hypercube", text)
    assert (verdict.holds, verdict.guarantee) == (True, "exact")
    assert (verdict.claim, verdict.order) == (claim, order)


def test_a_name_is_part_of_the_claim():
    assert not subrel.check("hypercube", f"S_2 = {S1}").holds
    assert not subrel.check("hypercube", f"S_2 = {S1} - [{S2}]").holds
    assert not subrel.check("hypercube", f"R = {S2}", order=2).holds


@pytest.mark.parametrize(
    ("text", "options", "problem"),
    [
        (rf"R \ge {S1}", {"order": 1}, "order 1 gives the upper one"),
        (r"R \le S_1 - S_2", {}, "order 2 gives the lower one"),
        (f"S_1 = {S1}", {"order": 2}, "of order 1, not 2"),
        (f"S_2 = {S2}", {"claim": "bound"}, "about a sum"),
        (rf"S_1 = {S1} \\ S_2 = {S2}", {"claim": "sum"}, "2 equations"),
        (f"R = {S1}", {}, "one network only; name one, such as hypercube:3"),
        (f"S_1 = {S1} + C(n,9), n <= 8", {}, "fails at m = 1, n = 9, but is claimed only for"),
    ],
)
def test_refusals(text, options, problem):
    with pytest.raises(subrel.InputError, match=problem):
        subrel.check("hypercube", text, **options)


def test_a_bare_formula_of_another_order_gets_a_note(cli):
    run = cli("check hypercube --formula", S1)
    assert (run.code, "check that with --order 1" in run.err) == (1, True)
    assert cli("check hypercube --order 2 --formula", S1).err == ""


def test_any_name_may_stand_for_r_of_one_network():
    verdict = subrel.check("hypercube:2", r"\Pr(E) = 4p^2 - 4p^3 + p^4")
    assert (verdict.holds, verdict.claim) == (True, "polynomial")


def test_a_range_leaves_out_small_sizes():
    text = f"S_1 = {S1} + C(3,n)"
    assert subrel.check("hypercube", f"{text}, n >= 4").holds
    assert subrel.check("hypercube", f"{text}, n >= 3").counterexample == {"n": 3}


def test_one_false_equation_makes_the_text_false(cli):
    run = cli("check hypercube --formula", rf"S_1 = 2 \cdot {S1} \\ S_2 = {S2}")
    assert run.code == 1
    assert "Of these 2 formulas, 1 failed.\nThe sum of order 1 fails" in run.out
