"""Tails of generated systems, whose true values have closed forms."""

import random

import pytest
from generated import Bank, Board, KOutOfN, Parallel, Question, Ring, Series, Thinned
from tail_calibration import WORST_MISS, Summary, Trial


def small_systems():
    rng = random.Random(1)
    uneven = Ring(11, 3)
    uneven.table = [rng.uniform(0.05, 0.6) for _ in uneven.groups]
    yield Series(uneven, KOutOfN(2, 4))
    yield Parallel(Board(3, 4), Series(Bank(3, 2), KOutOfN(3, 5).fixed(0.3)))
    for other in (Bank(5, 2), Ring(9, 3), Board(4, 3).fixed(0.2)):
        yield Thinned(Bank(3), other, 0.6, rng)


@pytest.mark.parametrize("system", list(small_systems()), ids=str)
def test_the_generator_s_closed_forms_agree_with_the_exact_engines(system):
    qs = [1e-6, 0.3]
    for exact, q in zip(Question(system, qs).ask(method="exact"), qs, strict=True):
        assert system.fails(q) == pytest.approx(exact.unreliability, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("mode", "seeds"), [("rare-event", range(13, 27)), ("default", range(15, 19))]
)
def test_generated_systems_are_covered(mode, seeds):
    """A quick part of `tail_calibration`, at a low precision. The clock decides no digit."""
    summary = Summary.of([Trial(seed).verdicts(mode, rtol=0.5, max_time=600) for seed in seeds])
    assert summary.covered >= summary.systems - 2
    assert summary.worst_miss <= WORST_MISS
    assert summary.warned <= summary.intervals / 10  # a warning must not be the way to pass
