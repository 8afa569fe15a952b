"""Which exact engines give the law of the number of jobs that fit, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from subrel.engines.exact import board_lines, coordinates, nested, placements, subsets
from subrel.engines.exact.distributions import (
    JobDistribution,
    Pointwise,
    Series,
    SeriesAlgebra,
    Tails,
)
from subrel.engines.exact.solution import Slopes
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.errors import TooLargeError, option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.memo import Memo
from subrel.model.polynomial import Polynomial
from subrel.model.rules import BestPartition, Packing, Quota

_NESTED, _FRONTIER = "product over racks", "frontier of placements"
_PROBE_STEPS = 5e6
_SECONDS_PER_TERM, _SECONDS_PER_SLOPE = 1.5e-6, 1e-5
_SECONDS_PER_STATE, _SECONDS_PER_COUNT, _SECONDS_PER_STATE_TERM = 3e-6, 2e-7, 4e-9

_POLYNOMIALS = Memo[JobDistribution]()  # this and the next by the name of the engine
_POINTWISE = Memo[JobDistribution]()
_TREE = Memo[nested.Tree | None]()
_SWEEP = Memo[placements.PlacementSweep | None]()


def _tails(
    query: Query,
    name: str,
    seconds_each: float,
    make: Callable[[], Callable[[int], Polynomial]],
) -> Plan[JobDistribution]:
    case = query.case

    def run() -> JobDistribution:
        return _POLYNOMIALS.get(case, lambda: Tails(make(), case.max_jobs, case.classes), name)

    return Plan(name, seconds_each * len(query.values_of_j), run)


def from_structure(query: Query) -> Iterator[Plan[JobDistribution]]:
    """For a family with m = 1."""
    case, rule, words = query.case, query.case.rule, query.case.node_structure
    if not isinstance(rule, BestPartition) or words is None or words.m > 1:
        return
    if words.distinct:
        js = query.values_of_j
        seconds = sum(board_lines.seconds(rule, j) for j in js[:64]) / min(len(js), 64)
        yield _tails(query, "lines of boards", seconds, partial(board_lines.tails, rule))
        return

    def tail(at_least: int) -> Polynomial:
        unions = coordinates.signed_unions(words, False, at_least)
        return Polynomial({(size, 0): count for (_, size), count in unions.items()})

    if case.max_jobs <= limits.POINTS:
        yield _tails(query, "sum over coordinates", coordinates.seconds(words), lambda: tail)


def from_subsets(query: Query) -> Iterator[Plan[JobDistribution]]:
    """For few subnetworks."""
    case = query.case
    if case.count > subsets.MOST_UNDER_RULE or case.memberships is None:
        return
    rule = case.listed_rule
    if not (isinstance(rule, Quota) and rule.tight.any()):
        make = partial(subsets.tails, case.system, rule)
        yield _tails(query, "subset transform", subsets.tail_seconds(case.system), make)


def _terms(case: Case) -> float:
    """About how many terms the law has as a polynomial, weighted by their length."""
    atoms = case.count if case.declared else case.system.atoms
    totals = [atoms] if case.declared else case.totals[:40]
    spans = math.prod(min(total, 4 * atoms) / 2 + 1 for total in totals)
    return math.inf if case.classes > 40 else (case.max_jobs + 1) * spans * (1 + atoms / 2000)


def _of_series(
    query: Query,
    name: str,
    series: Callable[[], Callable[[SeriesAlgebra], Series]],
    each: float,
    whole: float,
) -> Plan[JobDistribution]:
    """A law at the question's points in `each` seconds, or in polynomials if they are needed."""
    case = query.case
    if query.everywhere or query.points[0].fault_count is not None:
        return Plan(
            name,
            whole,
            lambda: _POLYNOMIALS.get(case, lambda: Tails.of(series(), case.classes), name),
        )
    return Plan(
        name,
        each * len(query.points),
        lambda: _POINTWISE.get(case, lambda: Pointwise(series(), case.classes), name),
    )


def _tree(query: Query) -> nested.Tree | None:
    case, rule = query.case, query.case.rule
    if isinstance(rule, Quota):
        # Where the spread binds, the tree knows only whether a zone holds a job.
        several = (np.bincount(rule.zones, rule.fills) >= 2 * rule.size) & rule.tight
        if several.any() and max(query.values_of_j) > 1:
            return None
    elif not rule.additive or not (case.disjoint if case.declared else case.memberships):
        return None
    tree = _TREE.get(case, partial(nested.build, case))
    return tree if case.count <= limits.LISTED_NODES else None


def from_tree(query: Query) -> Iterator[Plan[JobDistribution]]:
    """For racks, and for disjoint subnetworks, with domains that nest."""
    if tree := _tree(query):
        whole = _SECONDS_PER_TERM * _terms(query.case) * (1 + tree.seconds() * 30)
        yield _of_series(query, _NESTED, lambda: tree.series, tree.seconds(), whole)


def _automaton(case: Case) -> tuple[float, float, Callable[[], placements.Automaton]] | None:
    """The predicted time to build it, its predicted states, and a function that builds it."""
    rule = case.rule
    if (
        not isinstance(rule, Packing)
        or rule.first_fit
        or rule.claims.nnz > placements.MOST_MEMBERSHIPS
    ):
        return None

    def probe() -> placements.PlacementSweep | None:
        sweep = placements.PlacementSweep(case.system, rule)
        if sweep.widths.max() > placements.WIDEST:
            return None
        sweep.advance(_PROBE_STEPS)
        return sweep

    sweep = _SWEEP.get(case, probe)
    if sweep is None:
        return None
    steps = sweep.predicted_steps()

    def finish() -> placements.Automaton:
        if not sweep.advance(sweep.steps + 10 * steps + _PROBE_STEPS):
            raise TooLargeError(
                "the frontier of placements grew past its prediction",
                f"use {option('method', 'monte-carlo')}",
            )
        return sweep.automaton()

    states = sweep.automaton().size * (1 + steps / sweep.steps)
    return steps * placements.SECONDS_PER_STEP, states, finish


def from_frontier(query: Query) -> Iterator[Plan[JobDistribution]]:
    """For a narrow system."""
    if found := _automaton(case := query.case):
        building, states, build = found
        each = states * (_SECONDS_PER_STATE + _SECONDS_PER_COUNT * case.max_jobs)
        whole = building + states * (_SECONDS_PER_STATE + _SECONDS_PER_STATE_TERM * _terms(case))
        each += building / max(len(query.points), 1)
        yield _of_series(query, _FRONTIER, lambda: build().series, each, whole)


def slopes(query: Query) -> Iterator[Plan[Slopes]]:
    """Each atom's importance."""
    case, at_least = query.case, query.at_least
    if not case.declared and (tree := _tree(query)):
        seconds = 2 * tree.seconds() * len(set(tree.paths.values()))
        yield Plan(_NESTED, seconds, lambda: partial(tree.slopes, at_least))
    if found := _automaton(case):
        building, states, build = found
        seconds = building + _SECONDS_PER_SLOPE * states * at_least
        yield Plan(_FRONTIER, seconds, lambda: build().diagram(at_least).slopes)
