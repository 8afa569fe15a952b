"""The rate at which outages begin, as the chance that the next fault begins one.

Faults come at the total rate H of all elements, if one that is down may be struck in vain. So the
rate is H times the chance that the system works now, and not after one more strike.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from subrel.engines.sampling.intervals import bracket, totals
from subrel.engines.sampling.jobs import job_counter
from subrel.engines.sampling.line import Line
from subrel.engines.sampling.plain import sliding, strikes
from subrel.engines.sampling.sampler import Outcome, Sampler, require_speed, sampler_key
from subrel.model.case import Case
from subrel.numeric.interval import Interval


class Outages(Sampler[Interval]):
    """That chance, where the `line` has the present hazards as static, and the failure rates."""

    name = "outages"
    draws: strikes.Struck | job_counter.JobDraws

    def __init__(self, case: Case, line: Line, at_least: int) -> None:
        self.at_least, self.key = at_least, sampler_key(case, line, at_least, self.name)
        if not case.rule.additive:
            self.draws = job_counter.JobDraws(case, line, [0, 1], (at_least, at_least), whole=True)
            self.seconds_per_trial = self.draws.seconds_per_trial
            require_speed(self.seconds_per_trial)
            return
        given = case, line, [at_least], 0.0, True
        listed, slid = strikes.seconds_per_trial(*given), sliding.seconds_per_trial(*given)
        self.seconds_per_trial = min(listed, slid)
        require_speed(self.seconds_per_trial)
        self.draws = (strikes.Strikes if listed < slid else sliding.Sliding)(*given)
        self.draws.most = 1

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        if isinstance(self.draws, strikes.Struck):
            return [int((self.draws.raw(rng, trials) == 1).sum())] * 2
        now, then = np.moveaxis(self.draws.counts(rng, trials) >= self.at_least, 0, -1)
        return [int((now[0] & ~then[1]).sum()), int((now[1] & ~then[0]).sum())]

    def outcomes(self, batches: Iterator[list[Any]], miss: float) -> list[Outcome[Interval]]:
        trials, surely, possibly = totals(batches)
        return [bracket(surely, possibly, trials, miss)]
