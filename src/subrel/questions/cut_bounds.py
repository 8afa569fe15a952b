"""Proven lower bounds on a tail, from the ways into it that a search has found.

The tail can only shrink if all atoms outside a way are taken to work against it: to be perfect for
a tiny 1 - R, and dead for a tiny R. What is left is often small enough to solve exactly.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from flint import arb

from subrel.engines.exact.count_engines import of_system
from subrel.engines.exact.solution import Solution
from subrel.engines.sampling.rare.failure_modes import Survey
from subrel.model.faults import NODE, Point
from subrel.model.sets import Array, SetSystem, entries, equal_rows
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import Bound

_MOST_ATOMS, _MOST_SECONDS = 150, 0.3
SOURCE = "ways"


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
    ways = [way > 0 for way in found.hidden]
    for inside in [*ways, *([np.any(ways, axis=0)] if len(ways) > 1 else [])]:
        if inside.sum() <= _MOST_ATOMS:
            part, wanted = _part(system, at_least, climb, inside)
            plan = (
                of_system(part, wanted, None if counted else len(points))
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
