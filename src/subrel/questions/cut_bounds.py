"""Proven lower bounds on a tail, from the failure modes that a search has found.

Each is returned as a bound on R: an upper one for a tiny 1 - R, and a lower one for a tiny R.

**A union of cuts.** Order the cuts C_1, C_2, ..., and let P(C) be the chance that all atoms of C
fail. The event that C_i is the first to fail has the chance P(C_i) P(no C_j - C_i fails, j < i).
Each event "C_j - C_i does not fail" only gains from an atom that works, so by Harris's inequality
(1960) their chances may be multiplied:

    1 - R >= sum over i of P(C_i) times the product over j < i of (1 - P(C_j - C_i)).

**A witness** is a set of atoms that brings the rare event about on its own: by failing for a tiny
1 - R, and by working for a tiny R. The tail is at least the chance of that.

**A part of the system.** The tail can only shrink if all atoms outside a failure mode are taken to
work against it: to be perfect for a tiny 1 - R, and dead for a tiny R. What is left is often small
enough to solve exactly.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np
from flint import arb

from subrel.engines.exact.count_engines import plan_for_system
from subrel.engines.exact.solution import Solution
from subrel.engines.sampling.rare.cuts import Cuts, costs_of
from subrel.engines.sampling.rare.ways import WaySurvey
from subrel.engines.sampling.rare.witnesses import Survey
from subrel.engines.sampling.sampler import TailSide
from subrel.model.faults import NODE, Point
from subrel.model.layouts import Composition
from subrel.model.sets import Array, SetSystem, entries, equal_rows
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import UNIT_INTERVAL, Bound
from subrel.numeric.precision import precision

SOURCE = "ways"  # what `lower_from` and `upper_from` call these bounds
# A part is solved exactly only up to this size and predicted time, since it is only a check.
_MOST_ATOMS = 150
_MOST_SECONDS = 0.3
_FEWEST_CUTS = 32
_MOST_CUTS = 512
_MOST_PAIRS = 2**18  # of cuts, over all points of a curve, which takes about 15 ms
_UNITS_PER_NAT = 2**30
_ROUNDING = 1e-9  # in nats; 512 logarithms of at most 21 and their sums are off by far less


def from_cuts(cuts: Cuts, hazards: Array, point_count: int = 1) -> Bound:
    """An upper bound on R from the likeliest of `cuts`, where the atoms have these `hazards`.

    The work grows with the square of the cuts, so a curve of a large `point_count` uses fewer.
    """
    most_cuts = min(max(math.isqrt(_MOST_PAIRS // point_count), _FEWEST_CUTS), _MOST_CUTS)
    costs = costs_of(hazards)  # -ln q, so the cost of a set C is -ln P(C)
    atoms = cuts.likeliest(costs, most_cuts).atoms.astype(np.int64)  # [cut, atom]
    # Each cost is raised to a whole number of units, by more than its rounding error. That makes
    # the atoms a little more reliable, which keeps the bound, and the sums of costs exact.
    atom_costs = np.ceil(costs * _UNITS_PER_NAT).astype(np.int64) + 1
    cut_costs = atoms @ atom_costs
    shared_costs = (atoms.multiply(atom_costs).tocsr() @ atoms.T).toarray()  # [cut, cut]

    i, j = np.tril_indices(len(cut_costs), -1)  # all pairs with j < i
    difference_costs = (cut_costs[j] - shared_costs[i, j]) / _UNITS_PER_NAT  # of C_j - C_i
    with np.errstate(divide="ignore"):  # a cut that holds an earlier one adds nothing
        log_products = np.bincount(i, np.log(-np.expm1(-difference_costs)), len(cut_costs))
    # The sum is taken relative to P(C_1), so that doubles keep its digits in any tail.
    log_ratios = (cut_costs[0] - cut_costs) / _UNITS_PER_NAT
    log_sum = np.logaddexp.reduce(log_ratios + log_products)
    with precision(128):
        first_cost = arb(int(cut_costs[0])) / _UNITS_PER_NAT
        return _failing_with((arb(float(log_sum)) - _ROUNDING - first_cost).exp())


def from_ways(survey: WaySurvey, point: Point) -> Bound:
    """The best upper bound on R from the cuts of `survey`, and from the atoms of its ways."""
    tail = survey.tail
    bounds = UNIT_INTERVAL
    if len(survey.cuts):
        bounds = bounds.with_upper(from_cuts(survey.cuts, tail.hazards))
    masks = [way.criticality > 0 for way in survey.ways if way.criticality.any()]
    for bound_at in _from_parts(tail.system, tail.at_least, TailSide.UNRELIABILITY, masks, [point]):
        bounds = bounds.with_upper(bound_at(point))
    return bounds.high


def in_parallel(upper_bounds: Iterable[Bound]) -> Bound:
    """An upper bound on R, from one for each of some independent systems that must all fail."""
    with precision(128):
        unreliabilities = (bound.unreliability for bound in upper_bounds)
        return _failing_with(math.prod(unreliabilities, start=arb(1)))


def from_witnesses(
    system: SetSystem, at_least: int, side: TailSide, survey: Survey, points: Sequence[Point]
) -> Iterator[Callable[[Point], Bound]]:
    """Bounds as functions of one of `points`: from the survey's witness, and its hidden modes."""
    witness = Counter(entries(system.weights[survey.witness]))
    if points[0].fault_count is None:
        yield partial(_witness_bound, witness, side)
    else:
        yield partial(_witness_bound_for_fault_count, witness, side)
    masks = [criticality > 0 for criticality in survey.hidden]
    yield from _from_parts(system, at_least, side, masks, points)


def _from_parts(
    system: SetSystem, at_least: int, side: TailSide, masks: list[Array], points: Sequence[Point]
) -> Iterator[Callable[[Point], Bound]]:
    """Bounds as functions of one of `points`, from parts that are quick to solve exactly.

    Each of `masks` marks the atoms of a part. Their union is one more.
    """
    if len(masks) > 1:
        masks = [*masks, np.any(masks, axis=0)]
    # A count of faults needs the whole polynomial, and not just some values.
    point_count = len(points) if points[0].fault_count is None else None
    for inside in masks:
        if inside.sum() > _MOST_ATOMS:
            continue
        part, needed = _part(system, at_least, side, inside)
        if not 0 < needed <= part.count:
            continue
        plan = plan_for_system(part, needed, point_count)
        if plan is not None and plan.seconds <= _MOST_SECONDS:
            yield partial(_exact_value, plan.run())


def _part(system: SetSystem, at_least: int, side: TailSide, inside: Array) -> tuple[SetSystem, int]:
    """The system on the atoms `inside`, and how many of its subnetworks must be intact."""
    atoms = np.flatnonzero(inside)
    if side is TailSide.RELIABILITY:  # all other atoms are dead
        atoms_outside = system.members @ (~inside).astype(int)
        return system.among(np.flatnonzero(atoms_outside == 0), atoms), at_least
    # All other atoms are perfect, so a subnetwork with no atom inside is always intact.
    can_fail = np.flatnonzero(system.members @ inside.astype(int))
    needed = at_least - (system.count - len(can_fail))
    if needed == 1:  # then one will do for all that have the same atoms inside
        distinct, _ = equal_rows(system.members[can_fail][:, atoms])
        can_fail = can_fail[distinct]
    return system.among(can_fail, atoms), needed


def _exact_value(solution: Solution, point: Point) -> Bound:
    return Bound(*evaluate_to_precision(partial(solution.at, point)), SOURCE)


def _witness_bound(witness: Counter[Composition], side: TailSide, point: Point) -> Bound:
    """The bound from the chance that all atoms of a witness work, or that all fail.

    `witness` counts its atoms by their composition.
    """
    chance = arb(1)
    for composition, count in witness.items():
        log_works = -point.hazard(composition)
        if side is TailSide.RELIABILITY:
            chance *= log_works.exp() ** count
        else:
            chance *= (-log_works.expm1()) ** count
    if side is TailSide.RELIABILITY:
        return Bound.of(chance, SOURCE)
    return _failing_with(chance)


def _witness_bound_for_fault_count(
    witness: Counter[Composition], side: TailSide, point: Point
) -> Bound:
    """The bound from a witness, where a set number of nodes fail and nothing else does.

    For a tiny R, all nodes of its atoms work. For a tiny 1 - R, one given node of each atom fails.
    """
    if side is TailSide.RELIABILITY:
        nodes = sum(size * count for ((_, size),), count in witness.items())
        return Bound.of(point.powers(NODE, [nodes])[nodes], SOURCE)
    atoms = witness.total()
    faults = point.fault_count or 0
    return _failing_with(arb(math.perm(faults, atoms)) / math.perm(point.nodes, atoms))


def _failing_with(chance: arb) -> Bound:
    """The upper bound on R which says that 1 - R is at least `chance`."""
    return Bound.of(chance, SOURCE).mirrored()
