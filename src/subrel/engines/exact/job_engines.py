"""Which exact engines give the distribution of the number of jobs, and what each would cost.

Each public function offers plans, and none for a case that it cannot serve. The mathematics is in
`board_lines`, `coordinates`, `subsets`, `nested` and `placements`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from subrel.engines.exact import board_lines, coordinates, nested, placements, subsets
from subrel.engines.exact.distributions import (
    JobDistribution,
    PointwiseDistribution,
    PolynomialDistribution,
    SeriesBuilder,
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

_NESTED = "product over racks"
_FRONTIER = "frontier of placements"

# Choices that limit the time of planning, and the loss from a wrong prediction.
_PROBE_STEPS = 5e6  # of an automaton are taken, to predict the rest
_OVERRUN = 10  # times its predicted steps, at which an automaton is given up
_MOST_TIMED_JS = 64  # the mean time of these stands for all values of J
_MOST_CLASSES = 40  # for a distribution in polynomials

# Costs, which predict the time.
_SECONDS_PER_TERM = 1.5e-6  # of the polynomials of a tree
_SECONDS_PER_STATE = 3e-6  # of an automaton; and for each of its states:
_SECONDS_PER_COUNT = 2e-7  # for one number of jobs at one point
_SECONDS_PER_STATE_TERM = 4e-9  # for one term of the polynomials
_SECONDS_PER_SLOPE = 1e-5  # for one number of jobs, in all slopes

# The first two keep one distribution for each name of an engine.
_POLYNOMIALS = Memo[JobDistribution]()
_POINTWISE = Memo[JobDistribution]()
_TREE = Memo[nested.NestedTree | None]()
_SWEEP = Memo[placements.PlacementSweep | None]()


class _AutomatonForecast(NamedTuple):
    """The predicted `seconds` to `build` an automaton, and its predicted number of `states`."""

    seconds: float
    states: float
    build: Callable[[], placements.Automaton]


def from_structure(query: Query) -> Iterator[Plan[JobDistribution]]:
    """A plan for a family with m = 1, whose jobs all come from its best partition."""
    case = query.case
    rule = case.rule
    words = case.node_structure
    if not isinstance(rule, BestPartition) or words is None or words.m > 1:
        return
    if words.distinct:
        timed_js = query.values_of_j[:_MOST_TIMED_JS]
        seconds = sum(board_lines.seconds(rule, j) for j in timed_js) / len(timed_js)
        yield _plan_from_tails(query, "lines of boards", seconds, partial(board_lines.tails, rule))
        return

    def tail(at_least: int) -> Polynomial:
        unions = coordinates.signed_unions(words, by_order=False, at_least=at_least)
        return Polynomial({(nodes, 0): count for (_, nodes), count in unions.items()})

    if case.max_jobs <= limits.POINTS:
        seconds = coordinates.seconds(words)
        yield _plan_from_tails(query, "sum over coordinates", seconds, lambda: tail)


def from_subsets(query: Query) -> Iterator[Plan[JobDistribution]]:
    """A plan for few subnetworks, unless the spread of a `Quota` matters."""
    case = query.case
    if case.count > subsets.MOST_UNDER_RULE or case.memberships is None:
        return
    rule = case.listed_rule
    if isinstance(rule, Quota) and rule.tight.any():
        return
    prepare = partial(subsets.tails, case.system, rule)
    yield _plan_from_tails(query, "subset transform", subsets.tail_seconds(case.system), prepare)


def from_tree(query: Query) -> Iterator[Plan[JobDistribution]]:
    """A plan for racks, and for disjoint subnetworks, with domains that nest."""
    tree = _tree(query)
    if tree is None:
        return
    seconds_per_point = tree.seconds()
    seconds_to_expand = _SECONDS_PER_TERM * _term_count(query.case) * (1 + seconds_per_point * 30)
    yield _plan_from_series(
        query, _NESTED, lambda: tree.series, seconds_per_point, seconds_to_expand
    )


def from_frontier(query: Query) -> Iterator[Plan[JobDistribution]]:
    """A plan for the best packing in a narrow system."""
    case = query.case
    forecast = _forecast_automaton(case)
    if forecast is None:
        return
    seconds_per_point = forecast.states * (_SECONDS_PER_STATE + _SECONDS_PER_COUNT * case.max_jobs)
    seconds_per_point += forecast.seconds / max(len(query.points), 1)
    per_expanded_state = _SECONDS_PER_STATE + _SECONDS_PER_STATE_TERM * _term_count(case)
    seconds_to_expand = forecast.seconds + forecast.states * per_expanded_state
    yield _plan_from_series(
        query, _FRONTIER, lambda: forecast.build().series, seconds_per_point, seconds_to_expand
    )


def slopes(query: Query) -> Iterator[Plan[Slopes]]:
    """Plans for each atom's importance: R with it working minus R with it failed."""
    case = query.case
    at_least = query.at_least
    tree = None if case.declared else _tree(query)
    if tree is not None:
        distinct_paths = len(set(tree.paths.values()))  # each is followed twice
        seconds = 2 * tree.seconds() * distinct_paths
        yield Plan(_NESTED, seconds, lambda: partial(tree.slopes, at_least))
    forecast = _forecast_automaton(case)
    if forecast is not None:
        seconds = forecast.seconds + _SECONDS_PER_SLOPE * forecast.states * at_least
        yield Plan(_FRONTIER, seconds, lambda: forecast.build().diagram(at_least).slopes)


def _plan_from_tails(
    query: Query,
    name: str,
    seconds_per_j: float,
    prepare: Callable[[], Callable[[int], Polynomial]],
) -> Plan[JobDistribution]:
    """The plan of an engine for which `prepare` gives a function from J to the polynomial of R."""
    case = query.case

    def distribution() -> JobDistribution:
        return PolynomialDistribution(prepare(), case.max_jobs, case.classes)

    seconds = seconds_per_j * len(query.values_of_j)
    return Plan(name, seconds, lambda: _POLYNOMIALS.get(case, distribution, name))


def _plan_from_series(
    query: Query,
    name: str,
    prepare: Callable[[], SeriesBuilder],
    seconds_per_point: float,
    seconds_to_expand: float,
) -> Plan[JobDistribution]:
    """The plan of an engine for which `prepare` gives the generating function in any algebra.

    It works at each point, or in polynomials if the query or a fault count needs them.
    """
    case = query.case

    def expanded() -> JobDistribution:
        return PolynomialDistribution.of(prepare(), case.classes)

    def pointwise() -> JobDistribution:
        return PointwiseDistribution(prepare(), case.classes)

    if query.everywhere or query.points[0].fault_count is not None:
        return Plan(name, seconds_to_expand, lambda: _POLYNOMIALS.get(case, expanded, name))
    seconds = seconds_per_point * len(query.points)
    return Plan(name, seconds, lambda: _POINTWISE.get(case, pointwise, name))


def _term_count(case: Case) -> float:
    """About how many terms the distribution has in polynomials, weighted by their length."""
    if case.classes > _MOST_CLASSES:
        return math.inf
    if case.declared:
        atoms = case.count
        class_sizes = [atoms]
    else:
        atoms = case.system.atoms
        class_sizes = list(case.totals)
    monomials = math.prod(min(size, 4 * atoms) / 2 + 1 for size in class_sizes)
    return (case.max_jobs + 1) * monomials * (1 + atoms / 2000)


def _tree(query: Query) -> nested.NestedTree | None:
    """The tree of the query's case, if it has one that answers the query."""
    case = query.case
    rule = case.rule
    if isinstance(rule, Quota):
        # Where the spread matters, the tree knows only whether a zone holds a job.
        has_room_for_two = np.bincount(rule.zones, rule.fills) >= 2 * rule.size
        if (has_room_for_two & rule.tight).any() and max(query.values_of_j) > 1:
            return None
    elif not rule.additive:
        return None
    elif case.declared:
        if not case.disjoint:
            return None
    elif not case.memberships:
        return None
    tree = _TREE.get(case, partial(nested.build, case))
    return tree if case.count <= limits.LISTED_NODES else None


def _forecast_automaton(case: Case) -> _AutomatonForecast | None:
    """Build the first levels of the automaton, and predict the rest. None if it does not apply."""
    rule = case.rule
    if not isinstance(rule, Packing) or rule.first_fit:
        return None
    if rule.claims.nnz > placements.MOST_MEMBERSHIPS:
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
    steps_to_come = sweep.predicted_steps()

    def finish() -> placements.Automaton:
        if not sweep.advance(sweep.steps + _OVERRUN * steps_to_come + _PROBE_STEPS):
            raise TooLargeError(
                "the frontier of placements grew past its prediction",
                f"use {option('method', 'monte-carlo')}",
            )
        return sweep.automaton()

    states = sweep.automaton().size * (1 + steps_to_come / sweep.steps)
    return _AutomatonForecast(steps_to_come * placements.SECONDS_PER_STEP, states, finish)
