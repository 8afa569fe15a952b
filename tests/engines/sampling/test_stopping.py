"""The stages of a run share one chance to miss."""

import pytest

import subrel
from subrel.engines.sampling.sampler import Outcome, Sampler
from subrel.engines.sampling.stopping import SamplingBudget
from subrel.runtime.deadline import ENDLESS
from subrel.runtime.preload import Needs
from subrel.runtime.runner import Runner, Threads


class Scripted(Sampler):
    """Its stages have the given relative errors. It keeps the chance to miss that each got."""

    name = key = "scripted"
    needs = Needs.NUMPY
    seconds_per_trial = 1e-9

    def __init__(self, errors, warning=None):
        self.errors = list(errors)
        self.warning = warning
        self.alphas = []

    def batch(self, rng, trials):
        return []

    def outcomes(self, batches, alpha):
        self.alphas.append(alpha)
        trials = sum(batch[0] for batch in batches)
        return [Outcome(None, (0.0, self.errors.pop(0)), trials, warning=self.warning)]


def run(sampler, confidence=0.95, trials=None):
    budget = SamplingBudget(
        seed=1,
        confidence=confidence,
        atol=1,
        rtol=0.1,
        trials=trials,
        planned_seconds=10,
        deadline=ENDLESS,
        runner=Runner(Threads(1), None, None),
    )
    (outcome,) = budget.run(sampler)
    return outcome


@pytest.mark.parametrize("confidence", [0.8, 0.999])
@pytest.mark.parametrize("errors", [[0.2, 0.09], [0.9, 0.11, 0.11, 0.11, 0.11, 0.11, 0.09]])
def test_the_stages_together_miss_no_more_often_than_was_asked(errors, confidence):
    sampler = Scripted(errors)
    assert run(sampler, confidence).reached
    assert len(sampler.alphas) == len(errors)
    assert 0.9 * (1 - confidence) < sum(sampler.alphas) <= 1 - confidence


def test_a_set_number_of_trials_has_the_whole_chance_to_miss():
    sampler = Scripted([0.5])
    assert not run(sampler, confidence=0.99, trials=10).reached
    assert sampler.alphas == [pytest.approx(0.01)]


def test_a_narrow_interval_that_is_in_doubt_has_not_reached_the_precision():
    assert not run(Scripted([0.01], warning="in doubt"), trials=10).reached


def test_a_precision_out_of_reach_is_flagged():
    system = subrel.network("nk-star:7,4").subnetworks(2)
    estimate = system.reliability(0.8, method="monte-carlo", atol=1e-9, max_time=0.2)
    assert estimate.precision_reached is False
    assert 0 < estimate.trials < 10**9


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("nk-star:7,4", {"p": "0.7:0.9:5", "method": "monte-carlo", "trials": 700_001}),
        ("nk-star:6,4", {"p": [0.8, 0.9], "atol": 0.003, "max_time": 600}),
        ("nk-star:12,8", {"q": 1e-4, "method": "monte-carlo", "trials": 9000}),
        ("nk-star:5,4", {"p": [0.1, 0.99], "method": "rare-event", "trials": 5000}),
    ],
)
def test_a_seed_gives_the_same_digits_on_any_number_of_workers(spec, options):
    system = subrel.network(spec).subnetworks(2)
    one, two, other = (
        system.reliability(**options, rng=s, workers=n) for s, n in ((5, 1), (5, 2), (6, 2))
    )
    assert one == two
    assert digits(one) != digits(other)


def digits(answer):
    estimates = answer if isinstance(answer, list) else [answer]
    return [(estimate.lower, estimate.unreliability) for estimate in estimates]
