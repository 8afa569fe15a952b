"""Which sample of a target is kept, and how proven bounds clip it."""

from types import SimpleNamespace

import pytest
from flint import arb

from subrel.engines.sampling.sampler import Outcome, TailSide
from subrel.errors import TooLargeError
from subrel.numeric.interval import Bound, Interval
from subrel.questions.samples import Sample, Samples

TARGET = "the only target"
TOLERANCES = SimpleNamespace(atol=1e-3, rtol=0.1)


def interval(low, high):
    return Interval(Bound.of(arb(low)), Bound.of(arb(high)))


def sample(low, high, side=None):
    """A plain sample, or with a `side` one of populations."""
    outcome = Outcome(interval(low, high), interval(low, high).errors(), trials=100)
    return Sample(None, SimpleNamespace(tail_side=side), outcome)


def ends(samples):
    kept = samples.best[TARGET].outcome.value
    return float(kept.low.reliability), float(kept.high.reliability)


def test_populations_replace_a_plain_sample_that_they_agree_with():
    samples = Samples(TOLERANCES, {}, is_auto=True)
    samples.add(TARGET, sample(0.9, 1))
    assert not samples.has_trusted_tail(TARGET)
    samples.add(TARGET, sample(0.998, 0.999, TailSide.UNRELIABILITY))
    assert samples.has_trusted_tail(TARGET)
    assert ends(samples) == (0.998, 0.999)


@pytest.mark.parametrize(("is_auto", "expected"), [(True, (0.9, 0.95)), (False, (0, 0.999))])
def test_populations_that_see_less_than_plain_trials_are_distrusted(is_auto, expected):
    samples = Samples(TOLERANCES, {}, is_auto)
    samples.add(TARGET, sample(0.9, 0.95))
    samples.add(TARGET, sample(0.998, 0.999, TailSide.UNRELIABILITY))
    assert samples.doubts[TARGET].warning
    assert ends(samples) == expected


@pytest.mark.parametrize(
    ("side", "bound", "expected", "is_doubted"),
    [
        (TailSide.RELIABILITY, 0.15, (0.15, 0.2), False),
        (TailSide.RELIABILITY, 0.3, (0.3, 1), True),
        (TailSide.UNRELIABILITY, 0.15, (0.1, 0.15), False),
        (TailSide.UNRELIABILITY, 0.05, (0, 0.05), True),
    ],
)
def test_a_later_bound_clips_a_sample_or_refutes_it(side, bound, expected, is_doubted):
    samples = Samples(TOLERANCES, {}, is_auto=False)
    samples.add(TARGET, sample(0.1, 0.2, side))
    samples.add_tail_bound(TARGET, Bound.of(arb(bound)), side)
    samples.judge_again(TARGET)
    assert ends(samples) == expected
    assert (TARGET in samples.doubts) == is_doubted


def test_only_auto_does_without_a_sample_that_is_too_large():
    lenient = Samples(TOLERANCES, {}, is_auto=True)
    with lenient.attempt([TARGET]):
        raise TooLargeError("too large", "ask for less")
    assert lenient.too_large == {TARGET}
    with pytest.raises(TooLargeError), Samples(TOLERANCES, {}, is_auto=False).attempt([TARGET]):
        raise TooLargeError("too large", "ask for less")
