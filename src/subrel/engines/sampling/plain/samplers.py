"""Plain Monte Carlo for a curve, for mean lives and for outages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from subrel.engines.plan import Plan
from subrel.engines.sampling.intervals import Mean, binomial_outcomes, mean_between, totals
from subrel.engines.sampling.life_bounds import unseen_life
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.outages import Outages
from subrel.engines.sampling.plain import strikes
from subrel.engines.sampling.sampler import Outcome, Sampler, require_speed, sampler_key
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import Array
from subrel.numeric.interval import Interval

_FEWEST_LIVES = 200  # a choice: in a first stage, whose variance plans the next


class Draws(Protocol):
    """Trials along a line, for the values of J that it was made for. It must be picklable.

    In a trial, the system's *life* is the x at which fewer than J subnetworks are left intact.
    """

    name: str
    least_trials: int  # of a batch, since fewer would take as long

    def survivors(self, rng: np.random.Generator, trials: int, xs: Array) -> Array:
        """[J, x]: how many of the trials outlive each of the rising `xs`."""

    def lives(self, rng: np.random.Generator, trials: int) -> Array:
        """[J, trial]: values whose mean is that of the life."""


class ReliabilityCurve(Sampler[Interval]):
    """R on a line, at each of the `targets`, which are pairs of an x and a J.

    `plan` must be for just those values of J, in rising order. A batch has the number of surviving
    trials for each target.
    """

    def __init__(
        self, case: Case, line: Line, targets: Sequence[tuple[float, int]], plan: Plan[Draws]
    ) -> None:
        # Each target has a row and a column in the table of survivors.
        self.xs, self.columns = np.unique([x for x, _ in targets], return_inverse=True)
        _, self.rows = np.unique([j for _, j in targets], return_inverse=True)
        require_speed(plan.seconds)
        self.draws = plan.run()
        self.seconds_per_trial = plan.seconds
        self.name = self.draws.name
        self.least_trials = self.draws.least_trials
        self.key = sampler_key(case, line, targets)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        survivors = self.draws.survivors(rng, trials, self.xs)
        return list(survivors[self.rows, self.columns].tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        return binomial_outcomes(batches, alpha)


class MeanLives(Sampler[Mean]):
    """The mean life along a line, for each J in `at_least`.

    A batch has the sum of the lives for each J, and then the sum of their squares for each J.
    """

    def __init__(self, case: Case, line: Line, at_least: Sequence[int], plan: Plan[Draws]) -> None:
        require_speed(plan.seconds)
        self.draws = plan.run()
        self.seconds_per_trial = plan.seconds
        self.name = self.draws.name
        self.least_trials = self.draws.least_trials
        self.key = sampler_key(case, line, at_least)
        self.least_batches = -(-_FEWEST_LIVES // self.batch_size(None))
        self.unseen = [unseen_life(case, line, j) for j in at_least]

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        lives = self.draws.lives(rng, trials)
        return [*lives.sum(axis=1).tolist(), *(lives**2).sum(axis=1).tolist()]

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Mean]]:
        trials, *sums = totals(batches)
        count = len(self.unseen)
        outcomes = []
        for total, squares, unseen in zip(sums[:count], sums[count:], self.unseen, strict=True):
            moments = (total, squares)  # each life is exact, so its two ends are equal
            outcomes.append(mean_between(moments, moments, trials, alpha, unseen=unseen))
        return outcomes


class StrikeOutages(Outages):
    """Outages where every intact subnetwork counts. `plan` is for strikes on `outage_line`."""

    def __init__(
        self, case: Case, point: Point, at_least: int, plan: Plan[strikes.StrikeDraws]
    ) -> None:
        require_speed(plan.seconds)
        self.seconds_per_trial = plan.seconds
        self.draws = plan.run()
        self.draws.most_strikes = 1  # only the next strike matters
        super().__init__(case, point, at_least, self.draws.struck_totals)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        begun = int((self.draws.strike_counts(rng, trials) == 1).sum())
        return [begun, begun]  # surely and possibly: no trial is open
