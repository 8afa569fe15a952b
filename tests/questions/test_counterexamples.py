"""The search for the smallest size at which a claim fails."""

import re

import pytest
from claims import plus

VANISHING = "".join(f"(n-{i})" for i in range(2, 41))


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
    verdict = plus(family, extra)
    assert (verdict.holds, verdict.guarantee, verdict.warning) == (False, "exact", None)
    assert tuple(verdict.counterexample.values()) == smallest


def test_a_claim_without_a_proof_says_how_far_it_was_tested(cli):
    words = "check hypercube --order 1 --formula", "sum(i, 1, n, 2) p^(2^(n-1)) + 0 C(n,90)"
    verdict = cli(*words, "--format", "json")
    assert (verdict.code, verdict.json["holds"], verdict.json["guarantee"]) == (0, True, "none")
    assert int(re.search(r"from 2 to (\d+)", verdict.json["sizes"])[1]) > 90
    assert "warning" not in verdict.json
    assert "not proven" in cli(*words).out


def test_what_is_out_of_reach_is_said(cli, monkeypatch):
    for name in "_SWEEP_STEPS", "_DESCENT_STEPS":
        monkeypatch.setattr(f"subrel.questions.counterexamples.{name}", 50_000)
    verdict = plus("hypercube", "C(n,10^6)")
    assert (verdict.holds, verdict.guarantee, "reach" in verdict.warning) == (True, "none", True)
    words = "check hypercube --order 1 --formula", "2n p^(2^(n-1) + C(n,20000))"
    verdict = cli(*words, "--format", "json").json
    assert (verdict["counterexample"], verdict["guarantee"]) == ({"n": 20000}, "exact")
    assert re.search("smallest counterexample found.*Warning", cli(*words).out, re.S)
