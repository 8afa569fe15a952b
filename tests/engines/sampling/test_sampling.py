"""Intervals here are at a level of one in a million, so a miss is a fault and not bad luck."""

import calibration
import cases
import numpy as np
import oracle
import pytest
from oracle import SMALL, encloses
from scipy.stats import binomtest

import subrel
from subrel.engines import registry
from subrel.engines.query import Query
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling import lanes
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import lifetime_kernel, samplers
from subrel.engines.sampling.plain.minima import Minima
from subrel.runtime.jit import kernel

SURE = 1 - 1e-6


def plan_of(name, case, points, js, everywhere=False):
    """The plan of one plain sampler, whether or not it is the faster."""
    question = Query(case, min(js), points, everywhere=everywhere, among=sorted(js))
    return next(plan for plan in REGISTRY.routes(registry.DRAWS, question) if plan.name == name)


def check_sampler(name, system, truth, js, p=None, **words):
    """One sampler, forced, against `truth(point, j)`."""
    case, points = cases.at_points(system, p, words)
    for line, xs in lines(case, points).items():
        plan = plan_of(name, case, [points[i] for i in xs], js)
        sampler = samplers.ReliabilityCurve(
            case, line, [(x, j) for j in js for x in xs.values()], plan
        )
        counts = sampler.batch(np.random.default_rng(1), 30_001)
        for count, (j, index) in zip(counts, [(j, i) for j in js for i in xs], strict=True):
            assert binomtest(count, 30_001, float(truth(points[index], j))).pvalue > 1e-6


@pytest.mark.parametrize("name", ["lifetimes", "strikes"])
@pytest.mark.parametrize(("spec", "m"), SMALL)
def test_samplers_against_the_oracle(name, spec, m):
    system = subrel.network(spec).subnetworks(m)
    for p, link_p in (("0.7,0.93", None), ("0.8,0.93", "0.97"), (None, "0.8,0.95")):
        sets = oracle.sets_of(spec, m, p is not None, link_p is not None)

        def truth(point, j, sets=sets):
            return oracle.reliability(sets, point.chances[0].value, j, point.chances[1].value)

        for js in ([1], [3, 1]):
            check_sampler(name, system, truth, js, p, link_p=link_p)


@pytest.mark.parametrize("name", ["lifetimes", "strikes"])
@pytest.mark.parametrize(
    ("spec", "m", "rates"),
    [
        ("arrangement:4,3", 2, {"rate": 1}),
        ("hypercube:5", 4, {"rate": 2}),
        ("nk-bubble-sort:6,5", 4, {"rate": 3, "link_rate": 1}),
        ("hypercube:4", 3, {"rate": 1, "link_rate": 3}),
        ("bubble-sort:4", 2, {"p": 0.6, "link_rate": 2}),
    ],
)
def test_samplers_on_deeper_subnetworks_over_time(name, spec, m, rates):
    system = subrel.network(spec).subnetworks(m)

    def truth(point, j):
        return system.reliability(**rates, time=point.time, at_least=j, method="exact")

    check_sampler(name, system, truth, [1], time=[0.4, 1.1], **rates)


@pytest.mark.parametrize("seed", range(20))
def test_samplers_on_random_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    js, table = sorted({1, len(sets)}), {nodes[0]: "0.3", nodes[-1]: "0.9"}
    for name in ("lifetimes", "strikes") if len(nodes) > 2 else ():

        def truth(point, j):
            return oracle.reliability(sets, point.chances[0].value, j, node_p=table)

        check_sampler(name, system, truth, js, "0.3,0.8", node_p=table)
    options = {"trials": 20_000, "seed": seed, "confidence": SURE, "at_least": js}
    for found in system.reliability(
        fault_count=range(len(nodes) + 1), method="monte-carlo", **options
    ):
        assert encloses(
            found, oracle.with_fault_count(sets, nodes, found.fault_count, found.at_least)
        )
    for found in system.reliability([0.02, 0.99], node_p=table, method="rare-event", **options):
        assert encloses(found, oracle.reliability(sets, str(found.p), found.at_least, node_p=table))


@pytest.mark.parametrize(
    ("spec", "shape", "more"),
    [
        ("nk-star:5,3", {}, {}),
        ("balanced-hypercube:3", {}, {"link_p": 0.98}),
        ("mesh:5x5", {"block": "2x2", "aligned": True}, {}),
    ],
)
def test_sampled_fault_counts(spec, shape, more):
    system = subrel.network(spec).subnetworks(**shape)
    truths = system.reliability(fault_count="0:20", method="exact", **more)
    options = {"trials": 30_000, "seed": 1, "confidence": SURE, **more}
    found = system.reliability(fault_count="0:20", method="monte-carlo", **options)
    assert all(a.lower <= b.reliability <= a.upper for a, b in zip(found, truths, strict=True))


def test_auto_takes_the_cheapest_route_that_is_precise_enough():
    system, ps = subrel.network("nk-star:7,5").subnetworks(2), [0.7, 0.925, 0.975]
    found = system.reliability(ps, seed=1, max_time=600)
    assert [e.method for e in found] == ["bounds", "monte-carlo", "rare-event"]
    proven = system.reliability(ps, method="bounds", budget=1)
    for estimate, bounds in zip(found, proven, strict=True):
        half = (estimate.unreliability_upper - estimate.unreliability_lower) / 2
        assert estimate.precision_reached
        assert half <= min(1e-3, 0.1 * estimate.unreliability)
        assert bounds.lower <= estimate.upper
        assert estimate.lower <= bounds.upper


def test_a_precision_out_of_reach_is_flagged():
    system = subrel.network("nk-star:7,4").subnetworks(2)
    found = system.reliability(0.8, method="monte-carlo", atol=1e-9, max_time=0.2)
    assert found.precision_reached is False
    assert 0 < found.trials < 10**9


def test_no_success_and_no_failure():
    system = subrel.network("nk-star:7,4").subnetworks(2)
    never, always = system.reliability([0.01, 0.999], method="monte-carlo", trials=1000)
    reach = 1 - 0.025 ** (1 / 1000)
    assert (never.successes, never.lower) == (0, 0)
    assert never.upper == pytest.approx(126 * 0.01**20, 1e-12, 0)  # the mean number intact
    assert (always.successes, always.upper, always.lower) == (1000, 1, pytest.approx(1 - reach))
    assert never.reliability > 0
    assert always.unreliability > 0


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("nk-star:7,4", {"p": "0.7:0.9:5", "method": "monte-carlo", "trials": 700_001}),
        ("nk-star:7,4", {"p": [0.8, 0.95], "atol": 0.003, "max_time": 600}),
        ("nk-star:12,8", {"q": 1e-4, "method": "monte-carlo", "trials": 9000}),
        ("nk-star:6,4", {"p": [0.1, 0.99], "method": "rare-event", "trials": 5000}),
    ],
)
def test_a_seed_gives_the_same_digits_on_any_number_of_workers(spec, options):
    system = subrel.network(spec).subnetworks(2)
    one, two, other = (
        system.reliability(**options, rng=s, workers=n) for s, n in ((5, 1), (5, 2), (6, 2))
    )
    assert one == two
    assert digits(one) != digits(other)


def digits(found):
    return [(e.lower, e.unreliability) for e in (found if isinstance(found, list) else [found])]


def test_a_curve_without_the_graph_agrees_with_the_bounds():
    system, qs = subrel.network("nk-star:20,18").subnetworks(), [8e-17, 1e-16, 1.3e-16]
    found = system.reliability(q=qs, method="monte-carlo", trials=50_000, seed=1, confidence=SURE)
    for sampled, bounds in zip(
        found, system.reliability(q=qs, method="bounds", order=6, budget=1), strict=True
    ):
        assert max(sampled.lower, bounds.lower) <= min(sampled.upper, bounds.upper)


@pytest.mark.parametrize("name", ["lifetimes", "strikes"])
@pytest.mark.parametrize("rates", [{"rate": 2}, {"rate": 2, "link_rate": 1}])
def test_mean_lives(name, rates):
    system = subrel.network("nk-star:5,3").subnetworks()
    case, points = cases.at_points(system, None, {**rates, "time": 1})
    sampler = samplers.MeanLives(
        case,
        next(iter(lines(case, points))),
        [1, 4, 10],
        plan_of(name, case, points, [1, 4, 10], everywhere=True),
    )
    found = sampler.outcomes(iter([[10**5, *sampler.batch(np.random.default_rng(1), 10**5)]]), 1e-6)
    for outcome, true in zip(found, system.mttf(**rates, at_least=[1, 4, 10]), strict=True):
        mean, lower, upper = outcome.value
        assert 0.98 * mean < lower < 2 * true.mttf < upper < 1.02 * mean


def plain_xoshiro(state, steps):
    a, b, c, d = state.reshape(4, -1).copy()
    for _ in range(steps):
        total = a + d
        yield (total << 7 | total >> 25) + a
        shifted = b << 9
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = d << 11 | d >> 21


def test_the_lifetime_kernel_against_a_plain_version():
    rng, rows = np.random.default_rng(0), [[0, 1], [1, 2, 3], [4], [0, 3]]
    state, nothing = lanes.random_state(rng), np.empty(0, np.float32)
    lives = np.array(list(plain_xoshiro(state, 10))).reshape(2, 5, -1)
    expected = np.sort([lives[:, row].min(axis=1) for row in rows], axis=0)[:-3:-1]
    starts, members = np.array([0, 2, 5, 6, 8], np.uint64), np.concatenate(rows).astype(np.uint32)
    longest, work = np.zeros((2, 2, lanes.LANES), np.uint32), np.empty(5 * lanes.LANES, np.uint32)
    unshared = Minima(5, starts, members, np.full(len(rows), -1, np.int32))
    uniform = lifetime_kernel.Stretching(nothing, nothing)
    lifetime_kernel.system_lives(unshared, uniform, state, work, longest)
    assert (longest == expected.transpose(1, 0, 2)).all()


@kernel
def exponentials(bits, out):
    for i in range(len(bits)):
        out[i] = lifetime_kernel.exponential(bits[i])


def test_the_kernel_s_logarithm():
    bits = np.r_[0:200, np.geomspace(200, 2**32 - 10**5, 5000)].astype(np.uint32)
    found = np.empty(len(bits), np.float32)
    exponentials(bits, found)
    assert np.allclose(found, -np.log1p(-(bits + 0.5) / 2**32), rtol=1e-6, atol=0)


@pytest.mark.parametrize("name", calibration.CASES)
def test_intervals_cover_at_their_stated_rate(name):
    seeds = 8 if name.startswith(("splitting", "stopping")) else 100
    assert calibration.covered(name, range(seeds)) >= calibration.fewest(seeds)


def test_a_count_of_faults_with_links_that_age():
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    faults = {"fault_count": 2, "link_rate": 0.1, "time": 1}
    found = system.reliability(**faults, method="monte-carlo", trials=10**5, confidence=SURE)
    assert found.lower <= 0.554308896324839 <= found.upper
