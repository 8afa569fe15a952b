"""`check` says exact for a proof or a counterexample, and for nothing else."""

import pytest
from claims import plus

import subrel
from subrel.networks import family as families
from subrel.networks.spec import find_family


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
    verdict = subrel.check(family, text, **{"order": 1, **options})
    assert (verdict.holds, verdict.guarantee) == (True, "exact")


@pytest.mark.parametrize(
    ("family", "m", "order"), [("nk-star", 1, 5), ("kary-cube", 2, 3), ("nk-bubble-sort", 4, 3)]
)
def test_what_formula_prints_is_proven(family, m, order):
    formula = subrel.formula(family, m, order)
    claims = [(str(formula.bound()), None), *((t["count"], t["type"]) for t in formula.types()[:4])]
    for text, kind in claims:
        verdict = subrel.check(family, text, m, order, type=kind)
        assert (verdict.holds, verdict.guarantee) == (True, "exact")


def test_a_strip_without_a_closed_form_is_not_proven(monkeypatch):
    monkeypatch.setattr("subrel.questions.counterexamples._PROBE_STEPS", 50_000)
    monkeypatch.setattr("subrel.questions.counterexamples._SWEEP_STEPS", 50_000)
    monkeypatch.setitem(families.REGISTRY, "ends", None)

    class Ends(find_family("arrangement")):
        family = "ends"
        groups = find_family("bubble-sort").groups

    text = "C(3n(n-1), 2)"  # at k = 3 the closed form does not hold yet
    verdict = [subrel.check("ends", text, 2, 2, start=start) for start in ("k=3", "k=4")]
    assert [(f.holds, f.guarantee) for f in verdict] == [(True, "none"), (True, "exact")]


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


@pytest.mark.parametrize(
    ("spec", "text", "counterexample"),
    [
        ("nk-star:n,4", "3n p^((n-1)(n-2)(n-3))", None),
        ("nk-star:n,4", "n(k-1) p^A(n-1,3) + C(n,40)", {"n": 40, "k": 4}),
        ("nk-star:n,4", "n(k-1) p^A(n-1,k-1) + C(k,5)", None),
        ("arrangement:7,k", "7k p^A(6,k-1) + C(k,7)", None),
        ("arrangement:7,k", "7k p^A(6,k-1) + C(k,6)", {"n": 7, "k": 6}),
        ("kary-cube:3,n", "3n p^(3^(n-1)) + C(n-100,1)", {"k": 3, "n": 101}),
    ],
)
def test_a_fixed_size_stays_fixed(spec, text, counterexample):
    verdict = subrel.check(spec, text, order=1)
    assert (verdict.counterexample, verdict.guarantee) == (counterexample, "exact")
    assert verdict.warning is None


def test_a_claim_without_a_proof_names_its_fixed_size():
    verdict = subrel.check("nk-star:n,3", "sum(i,1,n,2)", order=1)
    assert (verdict.holds, verdict.guarantee) == (True, "none")
    assert "and k = 3" in verdict.sizes
