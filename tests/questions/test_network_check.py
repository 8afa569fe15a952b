"""Claims about one network."""

import pytest

import subrel

# Yu and Shao's two bounds for A(5,4). Both have 480 p^66 for 240 p^66.
UPPER = r"""\overline{R_{5,4}^{4,3}}(p) &= 20p^{24} - 120p^{42} - 70p^{48} + 240p^{56} + \\
 & 600p^{60} + 480p^{66} + 60p^{72}"""
LOWER = r"""\underline{R_{5,4}^{4,3}}(p) &= 20p^{24} - 120p^{42} - 70p^{48} + \\
 & 240p^{56} + 600p^{60} + 480p^{66} - 120p^{67} - \\
 & 1\ 080p^{70} - 540p^{72} - 1\ 440p^{74} - 920p^{78} - \\ & 660p^{84} - 25p^{96}"""
WRONG_TERM = [{"exponent": 66, "claimed": 480, "true": 240}]


@pytest.mark.parametrize(("text", "order"), [(UPPER, 3), (LOWER, 4)])
def test_the_wrong_term_of_yu_and_shao_is_named(text, order, cli):
    run = cli(f"check arrangement:5,4 --order {order} --formula", text)
    assert run.code == 1
    assert "480 p^66 where 240 p^66 is right" in run.out
    verdict = subrel.check("arrangement:5,4", text)
    assert (verdict.claim, verdict.order, verdict.differences) == ("bound", order, WRONG_TERM)
    assert subrel.check("arrangement:5,4", text.replace("480", "240")).holds


def test_both_bounds_at_once():
    verdict = subrel.check("arrangement:5,4", rf"\begin{{aligned}}{UPPER}\\{LOWER}\end{{aligned}}")
    parts = [(part["order"], part["differences"]) for part in verdict.parts]
    assert parts == [(3, WRONG_TERM), (4, WRONG_TERM)]


def test_without_an_order_a_formula_is_r_itself(cli):
    whole = "6p^2 - 6p^3 - 3p^4 + 6p^5 - 2p^6"
    assert subrel.check("arrangement:3,2", whole).claim == "polynomial"
    assert subrel.check("arrangement:3,2", whole).holds
    cut_off = cli("check arrangement:3,2 --formula", "R = 6p^2 - 6p^3 - 9p^4")
    assert cut_off.code == 1
    assert "check that with --order 2" in cut_off.err


@pytest.mark.parametrize(
    ("spec", "text", "options", "claim"),
    [
        ("nk-bubble-sort:5,3", "1 - (1 - p^A(n-m,k-m))^A(n,m)", {"m": 2}, "polynomial"),
        ("nk-star:30,20", "n(k-1) p^A(n-1,k-1)", {"order": 1}, "sum"),
        ("hypercube:3", "3p^8 + 12p^6", {"order": 2}, "sum"),
        ("hypercube:3", "6r^4", {"order": 1}, "sum"),
        ("hypercube:3", "C(2n,3)", {"order": 3}, "count"),
        ("hypercube:3", "12", {"type": "2.2"}, "count"),
        ("hypercube:2", "S_9 = 0", {}, "sum"),
        ("mesh:3", "2p^2 - p^3", {"block": "2"}, "polynomial"),
    ],
)
def test_true_claims_and_false_ones(spec, text, options, claim):
    verdict = subrel.check(spec, text, **options)
    assert (verdict.holds, verdict.claim, verdict.network) == (True, claim, spec)
    assert not subrel.check(spec, f"{text} + 1", **options).holds


def test_any_system_in_python():
    two_links = subrel.network("mesh:4").subnetworks(block="2", at_least=2, disjoint=True)
    assert subrel.check(two_links, "p^4").holds
    with pytest.raises(subrel.InputError, match="only R and its bounds"):
        subrel.check(subrel.network("star:3").subnetworks(at_least=2), "S_1 = 6p^2")


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("mesh:3x3", "give --block"),
        ("racks:2x2", "in Python"),
        ("mesh:3x3 --block 2x2 --type 2.1", "numbered intersection types"),
        ("star:4 --start n=5", "claimed for 'n >= 5'"),
        ("nk-star:4,4", "k must be below n"),
    ],
)
def test_refusals(words, problem, cli):
    assert problem in cli(f"check {words} --formula 4").err


@pytest.mark.parametrize("family", ["hypercube", "hypercube:3"])
@pytest.mark.parametrize(
    ("upper", "lower"), [(r"\overline{R}", r"\underline{R}"), ("R_U", "R_L"), ("R^{ub}", "R^{lb}")]
)
def test_the_name_of_a_bound_says_on_which_side_it_is(family, upper, lower):
    first = "2n p^{2^{n-1}}"
    second = first + r" - n p^{2^n} - 4\binom{n}{2}p^{3\cdot 2^{n-2}}"
    assert subrel.check(family, f"{upper} = {first}")
    assert subrel.check(family, f"{lower} = {second}")
    assert not subrel.check(family, f"{lower} = {first}")
    assert not subrel.check(family, f"{upper} = {second}")
