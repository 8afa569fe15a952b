"""Lower bounds on 1 - R near p = 1, from fault sets that destroy every subnetwork.

Let faults arrive as a Poisson number of random strikes on the nodes. If j strikes destroy all
subnetworks with chance at least a, then 1 - R >= a P(at least j strikes). Unlike Harris's bound,
this falls like q^j for a j near the fewest faults that can do it.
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
    mean = case.node_count * point.chances[NODE].hazard()
    smallest = min(dict(sizes).get(NODE, 0) for sizes in case.sizes)
    if 0 < smallest < case.node_count:
        # A subnetwork survives j strikes with chance (1 - s/N)^j; the union bound leaves a.
        miss = (-arb(smallest) / case.node_count).log1p()
        strikes = int(((2 * arb(case.count)).log() / -miss).mid().floor().unique_fmpz()) + 1
        yield "random-cover", (1 - case.count * (strikes * miss).exp()) * _poisson(mean, strikes)
    words = case.structure
    if words is not None and words.m == 1 and words.distinct:
        # n strikes suffice when they form a Latin rectangle. Row i has at least n! (1 - i/n)^n
        # choices (van der Waerden's bound on permanents), out of (n - i)^n.
        n = words.symbols
        row = (arb(n + 1).lgamma() - n * arb(n).log()).exp()
        yield "latin-rectangles", row**words.positions * _poisson(mean, n)


def _poisson(mean: arb, least: int) -> arb:
    """A lower bound on the chance that a Poisson variable is at least `least`."""
    if mean >= least:
        return arb(0.5)  # the median is above the mean minus ln 2
    total = term = (least * mean.log() - mean - arb(least + 1).lgamma()).exp()
    for count in range(least + 1, least + 2 + min(200, 3 * math.isqrt(least))):
        term *= mean / count
        total += term
    return total
