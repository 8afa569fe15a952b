"""Proven lower bounds on a tail, from the ways into it that a search has found.

**A union of cuts.** Order the cuts C_1, C_2, ... The event that C_i is the first to fail has the
chance P(C_i) P(no C_j - C_i fails, j < i). Each of those events only gains from an atom that
works, so by Harris's inequality (1960) their chances may be multiplied:

    1 - R >= sum over i of P(C_i) times the product over j < i of (1 - P(C_j - C_i)).

**A part of the system.** The tail can only shrink if all atoms outside a way are taken to work
against it: to be perfect for a tiny 1 - R, and dead for a tiny R. What is left is often small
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
from subrel.model.faults import NODE, Point
from subrel.model.sets import Array, SetSystem, entries, equal_rows
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import UNIT_INTERVAL, Bound
from subrel.numeric.precision import precision

_MOST_ATOMS, _MOST_SECONDS = 150, 0.3
SOURCE = "ways"
_MOST_CUTS, _FEWEST_CUTS = 512, 32
_MOST_PAIRS = 2**18  # of cuts, over all points of a curve, which takes about 15 ms
_UNITS_PER_NAT = 2**30
_ROUNDING = 1e-9  # in nats; 512 logarithms of at most 21 and their sums are off by far less


def union_floor(cuts: Cuts, hazards: Array, points: int = 1) -> Bound:
    """An upper bound on R from the likeliest of `cuts`, for one of so many `points` of a curve."""
    most = min(max(math.isqrt(_MOST_PAIRS // points), _FEWEST_CUTS), _MOST_CUTS)
    costs = costs_of(hazards)
    atoms = cuts.likeliest(costs, most).atoms.astype(np.int64)
    # Each cost is raised to a whole number of units, by more than its rounding error. That makes
    # the atoms a little more reliable, which keeps the bound, and the sums of costs exact.
    units = np.ceil(costs * _UNITS_PER_NAT).astype(np.int64) + 1
    whole = atoms @ units
    shared = (atoms.multiply(units).tocsr() @ atoms.T).toarray()
    later, earlier = np.tril_indices(len(whole), -1)
    rests = (whole[earlier] - shared[later, earlier]) / _UNITS_PER_NAT
    with np.errstate(divide="ignore"):  # a cut that holds an earlier one adds nothing
        log_first = np.bincount(later, np.log(-np.expm1(-rests)), len(whole))
    log_share = np.logaddexp.reduce((whole[0] - whole) / _UNITS_PER_NAT + log_first)
    with precision(128):
        chance = (arb(float(log_share)) - _ROUNDING - arb(int(whole[0])) / _UNITS_PER_NAT).exp()
        return Bound.of(chance, SOURCE).mirrored()


def floor_of_ways(ways: WaySurvey, point: Point) -> Bound:
    """The best upper bound on R from the cuts of `ways`, and from the atoms that they need."""
    tail = ways.tail
    bounds = UNIT_INTERVAL
    if len(ways.cuts):
        bounds = bounds.with_upper(union_floor(ways.cuts, tail.hazards))
    supports = [way.criticality > 0 for way in ways.ways if way.criticality.any()]
    for floor in part_floors(tail.system, tail.at_least, False, supports, [point]):
        bounds = bounds.with_upper(floor(point))
    return bounds.high


def all_failing(floors: Iterable[Bound]) -> Bound:
    """An upper bound on R, from one for each of some independent systems that must all fail."""
    with precision(128):
        chance = math.prod((floor.unreliability for floor in floors), start=arb(1))
        return Bound.of(chance, SOURCE).mirrored()


def floors(
    system: SetSystem, at_least: int, climb: bool, found: Survey, points: Sequence[Point]
) -> Iterator[Callable[[Point], Bound]]:
    """Bounds on R as functions of the point: from below with `climb`, else from above."""
    counted = points[0].fault_count is not None
    yield partial(
        _counted_witness if counted else _witness,
        Counter(entries(system.weights[found.witness])),
        climb,
    )
    yield from part_floors(system, at_least, climb, [way > 0 for way in found.hidden], points)


def part_floors(
    system: SetSystem, at_least: int, climb: bool, ways: list[Array], points: Sequence[Point]
) -> Iterator[Callable[[Point], Bound]]:
    """Such bounds from the atoms that each of `ways` marks, and from all of those together."""
    counted = points[0].fault_count is not None
    for inside in [*ways, *([np.any(ways, axis=0)] if len(ways) > 1 else [])]:
        if inside.sum() <= _MOST_ATOMS:
            part, wanted = _part(system, at_least, climb, inside)
            plan = (
                plan_for_system(part, wanted, None if counted else len(points))
                if 0 < wanted <= part.count
                else None
            )
            if plan is not None and plan.seconds <= _MOST_SECONDS:
                yield partial(_solved, plan.run())


def _part(system: SetSystem, at_least: int, climb: bool, inside: Array) -> tuple[SetSystem, int]:
    """The system on the atoms `inside`, and how many of its sets must be intact."""
    atoms = np.flatnonzero(inside)
    if climb:
        return system.among(np.flatnonzero(system.members @ (~inside + 0) == 0), atoms), at_least
    rows = np.flatnonzero(system.members @ (inside + 0))
    wanted = at_least - (system.count - len(rows))
    if wanted == 1:
        rows = rows[equal_rows(system.members[rows][:, atoms])[0]]
    return system.among(rows, atoms), wanted


def _solved(solution: Solution, point: Point) -> Bound:
    return Bound(*evaluate_to_precision(partial(solution.at, point)), SOURCE)


def _witness(atoms: Counter[tuple[tuple[int, int], ...]], climb: bool, point: Point) -> Bound:
    """The chance that all of `atoms`, which are counted by their composition, are active."""
    logs = ((-point.hazard(sizes), count) for sizes, count in atoms.items())
    chance = math.prod(
        ((log.exp() if climb else -log.expm1()) ** count for log, count in logs), start=arb(1)
    )
    return Bound.of(chance, SOURCE) if climb else Bound.of(chance, SOURCE).mirrored()


def _counted_witness(
    atoms: Counter[tuple[tuple[int, int], ...]], climb: bool, point: Point
) -> Bound:
    """The same for a count of faults: all their nodes work, or a given node of each has failed."""
    size = sum(nodes * count for ((_, nodes),), count in atoms.items())
    if climb:
        return Bound.of(point.powers(NODE, [size])[size], SOURCE)
    faults, size = point.fault_count or 0, atoms.total()
    return Bound.of(arb(math.perm(faults, size)) / math.perm(point.nodes, size), SOURCE).mirrored()
