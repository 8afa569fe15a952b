"""Thresholds against the oracle: R meets the target at one, and misses it just beyond."""

import math
from fractions import Fraction

import oracle
import pytest
from oracle import exactly

import subrel

TARGETS = ["1e-40", "0.3", "0.999", 1 - Fraction(1, 10**30)]


def star(**shape):
    return subrel.network("nk-star:5,3").subnetworks(**shape)


def assert_least_p(result, reliability_at):
    target, lower, p = map(exactly, (result.target, result.lower, result.p))
    assert result.guarantee == "exact"
    assert reliability_at(p) >= target
    assert reliability_at(lower) < target or (lower == p and reliability_at(p) == target)
    assert p - lower <= min(p, 1 - lower) / 10**14
    assert exactly(result.q) == 1 - p
    assert Fraction(float(result)) >= p


@pytest.mark.parametrize("seed", range(12))
def test_r_meets_the_target_at_the_threshold_and_not_below(seed, listed):
    sets = oracle.random_sets(seed)
    j = 1 + seed % len(sets)
    for result in listed(sets).threshold(TARGETS, at_least=j):
        assert_least_p(result, lambda p: oracle.reliability(sets, p, j))


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_r_meets_the_target_until_the_time_and_not_after(seed, listed):
    from mpmath import exp, mp, mpf

    sets = oracle.random_sets(seed)

    def reliability_at(time):
        with mp.workdps(150):
            return oracle.reliability(sets, Fraction(str(exp(-mpf(str(time)) / 400))))

    for result in listed(sets).threshold(TARGETS, rate="0.0025"):
        assert reliability_at(result.time) >= exactly(result.target) > reliability_at(result.upper)
        assert result.upper == pytest.approx(result.time, rel=2e-14, abs=0)


def test_links_and_listed_nodes_are_held_fixed():
    sets = oracle.sets_of("hypercube:3", links=True)
    system = subrel.network("hypercube:3").subnetworks()
    table = {"000": Fraction(1, 2), "011": 1}
    results = system.threshold(0.8, link_p=[0.95, 0.99], at_least=[1, 2], node_p=table)
    assert [(r.at_least, r.link_p) for r in results] == [(1, 0.95), (1, 0.99), (2, 0.95), (2, 0.99)]
    for r in results:
        link_p = exactly(r.link_p)
        assert_least_p(r, lambda p: oracle.reliability(sets, p, r.at_least, link_p, table))  # noqa: B023


def test_disjoint_jobs():
    sets = oracle.sets_of("hypercube:3", m=2)

    def reliability_at(p):
        law = oracle.law(
            sets, lambda _: p, lambda left: oracle.best_packing([sets[i] for i in left])
        )
        return law[3] + law[4]

    system = subrel.network("hypercube:3").subnetworks(m=2, disjoint=True, at_least=3)
    assert_least_p(system.threshold(0.99), reliability_at)


def test_a_job_on_racks_that_fail():
    def reliability_at(p):
        rack = Fraction(99, 100) * (p**4 + 4 * p**3 * (1 - p))
        return rack**3 + 3 * rack**2 * (1 - rack)

    system = subrel.network("racks:3x4").subnetworks(segment=3, job_nodes=6)
    assert_least_p(system.threshold("99.9%", domain_p=0.99), reliability_at)


def test_a_fixed_p_beside_a_link_rate():
    pair = subrel.network("mesh:2").subnetworks(block="2")
    result = pair.threshold(0.5, p=0.9, link_rate=2)
    assert (result.unknown, result.p, result.link_p) == ("time", 0.9, None)
    assert float(result) == pytest.approx(math.log(0.81 / 0.5) / 2, rel=1e-13)


def test_a_target_that_is_met_exactly_is_not_rounded_away():
    result = subrel.network("mesh:2").subnetworks(block="2").threshold(0.49)
    assert [str(value) for value in (result.lower, result.p, result.upper)] == ["0.7"] * 3
    rack = subrel.network("racks:1x4").subnetworks(segment=2)
    assert rack.threshold(0.99, domain_p=0.99).lower == 1


@pytest.mark.parametrize("method", ["auto", "bounds", "monte-carlo", "rare-event"])
def test_targets_that_r_never_crosses(method):
    zero, one = star().threshold([0, 1], method=method)
    assert (zero.met, zero.p, one.met, one.lower) == ("always", 0, None, 1)
    zero, one = star().threshold([0, 1], rate=1, method=method)
    assert (zero.met, zero.time, float(zero), one.upper) == ("always", None, math.inf, 0)
    never = star().threshold(0.999, link_p=0.9, method=method)
    assert (never.met, never.p, never.upper) == ("never", None, None)


def test_nodes_that_never_fail_can_meet_a_target_for_all_time(listed):
    system = listed([{"a"}, {"b", "c"}])
    low, high = system.threshold([0.9, 0.95], rate=1, node_p={"a": 0.9})
    assert low.met == "always"
    assert high.time == pytest.approx(math.log(2) / 2, rel=1e-13)


def test_without_subnetworks_no_target_is_met():
    assert subrel.network("mesh:3x3").subnetworks(pattern="torus:3").threshold(0.1).met == "never"


def test_the_approximation_has_no_guarantee():
    result = star().threshold(0.999, method="independent")
    assert (result.guarantee, result.lower, result.upper) == ("none", 0, 1)
    assert result.p == pytest.approx((1 - 0.001**0.1) ** (1 / 12), rel=1e-13)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"p": 0.9}, "solves for p"),
        ({"q": 0.1}, "leave out `q`"),
        ({"rate": 1, "time": 2}, "solves for the time"),
        ({"fault_count": 3}, "independent faults"),
        ({"rate": 1, "repair_rate": 9}, "at one moment"),
        ({"rate": 1, "atol": 0.1}, "is for probabilities"),
        ({"method": "bonferroni"}, "unknown here"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, words):
    with pytest.raises(subrel.InputError, match=words):
        star().threshold(0.9, **options)


def test_first_fit_is_refused():
    with pytest.raises(subrel.InputError, match="a fault never helps"):
        star(disjoint=True, at_least=2, policy="first-fit").threshold(0.9)


def test_the_command(cli):
    (row,) = cli("threshold nk-star:5,3 --target 99.9% --format json").json["results"]
    assert float(row["p"]) == pytest.approx(0.962875660693, abs=1e-12)
    (row,) = cli("threshold nk-star:5,3 --target 0.999 --rate 1e-5 --format json").json["results"]
    assert float(row["time"]) == pytest.approx(3783.099214, abs=1e-6)
    never = cli("threshold nk-star:5,3 --target 0.999 --link-p 0.9")
    assert "never" in never.out
    assert "even at p = 1" in never.err


def test_the_least_mtbf_of_nodes_in_series():
    # Both nodes work with the chance 0.81 if each does with 0.9: an MTBF of nine repairs.
    system = subrel.network("racks:1x2").subnetworks(segment=2)
    least = system.threshold(0.81, mttr="2d")
    assert (least.unknown, least.mtbf, least.unit, least.guarantee) == (
        "mtbf",
        432,
        "hours",
        "exact",
    )
    assert system.threshold(0.81, mttr=2).unit is None
    assert [result.met for result in system.threshold([0, 1], mttr="2d")] == ["always", "never"]


def test_the_least_mtbf_meets_the_target_and_a_shorter_one_does_not():
    system = subrel.network("racks:8x17").subnetworks(segment=16, job_nodes=112)
    faults = {"mttr": "50h", "domain_mtbf": "5y", "domain_mttr": "8h"}
    least = Fraction(system.threshold("99.9%", **faults).mtbf.text())
    verdicts = [
        system.reliability(mtbf=f"{mtbf}h", target="99.9%", **faults).meets
        for mtbf in (least, least - Fraction(1, 10**10))
    ]
    assert verdicts == [True, False]
    assert system.threshold("99.99999%", **faults).met == "never"  # the racks alone miss it


@pytest.mark.parametrize("options", [{"method": "bounds"}, {"method": "monte-carlo", "seed": 2}])
def test_an_interval_holds_the_least_mtbf(options):
    system = subrel.network("nk-star:4,2").subnetworks()
    faults = {"mttr": "1d", "link_mtbf": "1mo"}
    enclosed = system.threshold(0.9, **faults, **options)
    assert enclosed.lower <= system.threshold(0.9, **faults).mtbf <= enclosed.upper
    assert enclosed.upper < 1.2 * enclosed.lower


def test_a_table_of_all_nodes_leaves_only_the_time_to_solve_for():
    system = subrel.network("racks:1x2").subnetworks(segment=2)
    mtbfs = {"0-0": "100h", "0-1": "400h"}
    assert system.threshold(0.9, node_p=mtbfs).time == pytest.approx(-80 * math.log(0.9))
    with pytest.raises(subrel.InputError, match="none is left to solve for"):
        system.threshold(0.9, node_p=mtbfs, mttr="1h")
