"""Bounds on the mean time for which J jobs fit.

From below: of n subnetworks that share no element and each fail at a rate of at most h, J are left
for a mean time of at least (1/J + ... + 1/n) / h.

From above: J jobs need some number k of intact subnetworks among those that wear out. Let one of
these work at time 0 with the chance a, and then fail at the rate h. By Markov's inequality,
R(t) <= sum a exp(-h t) / k, so the mean time is at most sum a / (h k). Also
R(t) <= min(1, M exp(-h t)) for the least h and M = sum a / k. If M > 1, that integrates to
(1 + ln M) / h.

Elements with a fixed chance, or first fit, can make a long life too rare for a sample to show.
The upper bound says how much such lives can add to its mean.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import arb

from subrel.engines.sampling.line import Line
from subrel.model.case import Case
from subrel.model.layouts import Composition
from subrel.numeric.precision import precision


def _total(composition: Composition, by_class: Sequence[arb]) -> arb:
    """The sum over a subnetwork's elements of a hazard or a rate that is given by class."""
    return sum((size * by_class[kind] for kind, size in composition), arb(0))


def least_mean_life(case: Case, at_least: int, fixed: Sequence[arb], rates: Sequence[arb]) -> arb:
    """A lower bound on the mean life, if each class has a `fixed` hazard and then its rate.

    It uses those subnetworks of the case's packing that surely work at time 0.
    """
    count = 0
    highest_rate = arb(0)
    for composition, subnetworks in case.packing.items():
        if _total(composition, fixed) == 0:
            count += subnetworks
            highest_rate = highest_rate.max(_total(composition, rates))
    if count < at_least or not highest_rate > 0:
        return arb(0)
    # The difference of digammas is 1/J + ... + 1/n.
    return (arb(count + 1).digamma() - arb(at_least).digamma()) / highest_rate


def most_mean_life(case: Case, at_least: int, fixed: Sequence[arb], rates: Sequence[arb]) -> arb:
    """An upper bound on the mean life, if each class has a `fixed` hazard and then its rate.

    The subnetworks that never wear out must be too few for `at_least` jobs.
    """
    needed = at_least * case.rule.subnetworks_per_job
    wearing = []  # for each composition: the mean number that work at time 0, and their rate
    for composition, count in case.sizes.items():
        rate = _total(composition, rates)
        hazard = _total(composition, fixed)
        if rate == 0:
            needed -= count
        else:
            wearing.append((count * (-hazard).exp(), rate))
    if not wearing:
        return arb(0)
    needed = max(needed, 1)
    by_sum = sum((working / rate for working, rate in wearing), arb(0)) / needed
    surplus = sum((working for working, _ in wearing), arb(0)) / needed  # M
    least_rate = reduce(arb.min, (rate for _, rate in wearing))
    by_least_rate = (1 + surplus.max(arb(1)).log()) / least_rate
    return by_sum.min(by_least_rate)


def unseen_life(case: Case, line: Line, at_least: int) -> float:
    """A bound on the mean of the lives that a sample along `line` may have been too small to see.

    This is the upper bound on the mean life, given that every element works at time 0.

    It is 0 where no chance is fixed and no fault helps. A life's standard deviation is then at most
    its mean (Barlow and Proschan 1975), so the sample itself tells their size.
    """
    if not any(line.static) and case.rule.monotone:
        return 0.0
    with precision(64):
        all_work = [arb(0)] * len(line.static)
        return float(most_mean_life(case, at_least, all_work, list(map(arb, line.direction))))
