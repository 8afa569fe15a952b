"""Sampled importance: how often an atom alone decides whether the system works.

Such an atom is *pivotal*, and the chance of that is Birnbaum's importance. One draw of the faults
serves all atoms.
"""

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

_NS_PER_MEMBER = 1
_NS_PER_ROW = 15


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
        self.members = system.members  # [subnetwork, atom]
        self.holders = system.holders  # [atom, subnetwork]
        self.chances_to_fail = -np.expm1(-system.hazards(point))[:, None]
        self.at_least = at_least
        self.key = sampler_key(case, point, at_least)
        self.seconds_per_trial = seconds_per_pivot_trial(case)

    def batch(self, rng: np.random.Generator, trials: int) -> list[Any]:
        failed = rng.random((len(self.chances_to_fail), trials)) < self.chances_to_fail
        faults = self.members @ failed.astype(np.int32)
        intact = (faults == 0).sum(axis=0)
        works = intact >= self.at_least
        # Where the system works, an atom's failure loses its intact subnetworks. Where it does
        # not, an atom's repair brings back those in which it is the only fault.
        faults_at_stake = np.where(works, 0, 1).astype(np.int32)
        swing = self.holders @ (faults == faults_at_stake).astype(np.int32)
        margin = np.where(works, intact - self.at_least + 1, self.at_least - intact)
        # Only a working atom can bring the system down, and only a failed one can bring it back.
        is_pivotal = (swing >= margin) & (failed != works)
        return list(is_pivotal.sum(axis=1).tolist())

    def outcomes(self, batches: Iterator[list[Any]], alpha: float) -> list[Outcome[Interval]]:
        return binomial_outcomes(batches, alpha)
