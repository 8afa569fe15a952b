"""Sampled importance: how often an atom alone decides whether the system works."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from subrel.engines.sampling.intervals import binomial_outcomes
from subrel.engines.sampling.sampler import Outcome, Sampler, sampler_key
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.numeric.interval import Interval
from subrel.runtime.preload import Needs

_NS_PER_MEMBER, _NS_PER_ROW = 1, 15


def seconds_per_pivot_trial(case: Case) -> float:
    """The predicted time of a trial."""
    system = case.system
    rows = system.atoms + system.count
    return 1e-9 * (_NS_PER_MEMBER * int(system.members.nnz) + _NS_PER_ROW * rows)


class Pivots(Sampler[Interval]):
    """For each atom, the chance that the system works with it and fails without it."""

    name = "pivots"
    needs = Needs.SCIPY

    def __init__(self, case: Case, point: Point, at_least: int) -> None:
        system = case.system
        self.members, self.holders = system.members, system.holders
        self.fails = -np.expm1(-system.hazards(point))[:, None]
        self.at_least, self.key = at_least, sampler_key(case, point, at_least)
        self.seconds_per_trial = seconds_per_pivot_trial(case)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        failed = rng.random((len(self.fails), trials)) < self.fails
        faults = self.members @ failed.astype(np.int32)
        intact = (faults == 0).sum(axis=0)
        works = intact >= self.at_least
        # Where the system works, an atom's failure loses its intact subnetworks. Where it does
        # not, an atom's repair brings back those in which it is the only fault.
        swing = self.holders @ (faults == ~works).astype(np.int32)
        margin = np.where(works, intact - self.at_least + 1, self.at_least - intact)
        return list(((swing >= margin) & (failed != works)).sum(axis=1).tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        return binomial_outcomes(batches, alpha)
