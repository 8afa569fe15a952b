"""Lower bounds on 1 - R near p = 1, from fault sets that destroy every subnetwork.

Let faults arrive as a Poisson number of *strikes*, each on a uniformly random node. With the mean
-N ln p, each of the N nodes is then spared independently, with the chance p. If j strikes destroy
all subnetworks with chance at least a, then 1 - R >= a P(at least j strikes). Unlike Harris's
bound, this falls like (1 - p)^j for a j near the fewest faults that can do it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from flint import arb

from subrel.model.case import Case
from subrel.model.faults import NODE, Point


def unreliability_floors(case: Case, point: Point) -> Iterator[tuple[str, arb]]:
    """Names and values of lower bounds on 1 - R. Faults of links only add to it."""
    if NODE not in case.failing or case.node_classes is not None:
        return
    mean_strikes = case.node_count * point.chances[NODE].hazard()
    fewest_nodes = min(dict(composition).get(NODE, 0) for composition in case.sizes)
    if 0 < fewest_nodes < case.node_count:
        # Each of K subnetworks, of s or more of the N nodes, survives j strikes with a chance of at
        # most (1 - s/N)^j. Take the first j at which K times that is below 1/2.
        log_miss = (-arb(fewest_nodes) / case.node_count).log1p()
        strikes_for_half = (2 * arb(case.count)).log() / -log_miss
        strikes = int(strikes_for_half.mid().floor().unique_fmpz()) + 1
        all_destroyed = 1 - case.count * (strikes * log_miss).exp()
        yield "random-cover", all_destroyed * _poisson_tail(mean_strikes, strikes)
    words = case.structure
    if words is not None and words.m == 1 and words.distinct:
        # n strikes suffice when they form a Latin rectangle. Row i has at least n! (1 - i/n)^n
        # choices (van der Waerden's bound on permanents), out of (n - i)^n.
        n = words.symbols
        row_chance = (arb(n + 1).lgamma() - n * arb(n).log()).exp()  # n! / n^n
        yield "latin-rectangles", row_chance**words.positions * _poisson_tail(mean_strikes, n)


def _poisson_tail(mean: arb, least: int) -> arb:
    """A lower bound on the chance that a Poisson variable is at least `least`."""
    if mean >= least:
        return arb(0.5)  # the median is above the mean minus ln 2
    term = (least * mean.log() - mean - arb(least + 1).lgamma()).exp()
    total = term
    # About three standard deviations hold nearly all of it. To stop early only lowers the bound.
    further_terms = 1 + min(200, 3 * math.isqrt(least))
    for count in range(least + 1, least + 1 + further_terms):
        term *= mean / count
        total += term
    return total
