"""Which exact engines give the law of the number of jobs that fit, and what each would cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from flint import arb

from subrel.engines.exact import coordinates, fullest, nested, placements, subsets
from subrel.engines.exact.distributions import Algebra, Law, Pointwise, Series, Tails
from subrel.engines.plan import Plan
from subrel.engines.question import Question
from subrel.errors import TooLargeError
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial
from subrel.model.rules import Fullest, Packing, Quota

_NESTED, _FRONTIER = "product over racks", "frontier of placements"
_PROBE_STEPS = 5e6
_SECONDS_PER_TERM, _SECONDS_PER_SLOPE = 1.5e-6, 1e-5
_SECONDS_PER_STATE, _SECONDS_PER_COUNT, _SECONDS_PER_STATE_TERM = 3e-6, 2e-7, 4e-9
Slopes = Callable[[Point], list[arb]]


def _tails(
    question: Question,
    name: str,
    seconds_each: float,
    make: Callable[[], Callable[[int], Polynomial]],
) -> Plan[Law]:
    case = question.case

    def run() -> Law:
        law: Law = case.remember(name, lambda: Tails(make(), case.ceiling, case.classes))
        return law

    return Plan(name, seconds_each * len(question.values_of_j), run)


def from_structure(question: Question) -> Iterator[Plan[Law]]:
    """For a family with m = 1."""
    case, rule, words = question.case, question.case.rule, question.case.node_structure
    if not isinstance(rule, Fullest) or words is None or words.m > 1:
        return
    if words.distinct:
        js = question.values_of_j
        seconds = sum(fullest.seconds(rule, j) for j in js[:64]) / min(len(js), 64)
        yield _tails(question, "lines of boards", seconds, partial(fullest.tails, rule))
        return

    def tail(at_least: int) -> Polynomial:
        unions = coordinates.signed_unions(words, False, at_least)
        return Polynomial({(size, 0): count for (_, size), count in unions.items()})

    if case.ceiling <= limits.POINTS:
        yield _tails(question, "sum over coordinates", coordinates.seconds(words), lambda: tail)


def from_subsets(question: Question) -> Iterator[Plan[Law]]:
    """For few subnetworks."""
    case = question.case
    if case.count > subsets.MOST_UNDER_RULE or case.memberships is None:
        return
    if isinstance(rule := case.listed_rule, Packing) or not rule.tight.any():
        make = partial(subsets.tails, case.system, rule)
        yield _tails(question, "subset transform", subsets.tail_seconds(case.system), make)


def _terms(case: Case) -> float:
    """About how many terms the law has as a polynomial, weighted by their length."""
    atoms = case.count if case.declared else case.system.atoms
    totals = [atoms] if case.declared else case.totals[:40]
    spans = math.prod(min(total, 4 * atoms) / 2 + 1 for total in totals)
    return math.inf if case.classes > 40 else (case.ceiling + 1) * spans * (1 + atoms / 2000)


def _of_series(
    question: Question,
    name: str,
    series: Callable[[], Callable[[Algebra], Series]],
    each: float,
    whole: float,
) -> Plan[Law]:
    """A law at the question's points in `each` seconds, or in polynomials if they are needed."""
    case = question.case
    if question.everywhere or question.points[0].fault_count is not None:
        return Plan(
            name,
            whole,
            lambda: case.remember((name, Tails), lambda: Tails.of(series(), case.classes)),
        )
    return Plan(
        name,
        each * len(question.points),
        lambda: case.remember(name, lambda: Pointwise(series(), case.classes)),
    )


def _tree(question: Question) -> nested.Tree | None:
    case, rule = question.case, question.case.rule
    if isinstance(rule, Quota):
        # Where the spread binds, the tree knows only whether a zone holds a job.
        several = (np.bincount(rule.zones, rule.fills) >= 2 * rule.size) & rule.tight
        if rule.fullest or (several.any() and max(question.values_of_j) > 1):
            return None
    elif rule is not None or not (case.disjoint if case.declared else case.memberships):
        return None
    tree: nested.Tree | None = case.remember("tree", partial(nested.build, case))
    return tree if case.count <= limits.LISTED_NODES else None


def from_tree(question: Question) -> Iterator[Plan[Law]]:
    """For racks, and for disjoint subnetworks, with domains that nest."""
    if tree := _tree(question):
        whole = _SECONDS_PER_TERM * _terms(question.case) * (1 + tree.seconds() * 30)
        yield _of_series(question, _NESTED, lambda: tree.series, tree.seconds(), whole)


def _automaton(case: Case) -> tuple[float, float, Callable[[], placements.Automaton]] | None:
    """The predicted time to build it, its predicted states, and a function that builds it."""
    rule = case.rule
    if (
        not isinstance(rule, Packing)
        or rule.first_fit
        or rule.claims.nnz > placements.MOST_MEMBERSHIPS
    ):
        return None

    def probe() -> placements.Sweep | None:
        sweep = placements.Sweep(case.system, rule)
        if sweep.widths.max() > placements.WIDEST:
            return None
        sweep.advance(_PROBE_STEPS)
        return sweep

    sweep: placements.Sweep | None = case.remember("sweep", probe)
    if sweep is None:
        return None
    steps = sweep.predicted_steps()

    def finish() -> placements.Automaton:
        if not sweep.advance(sweep.steps + 10 * steps + _PROBE_STEPS):
            raise TooLargeError(
                "the frontier of placements grew past its prediction; use --method monte-carlo"
            )
        return sweep.automaton()

    states = sweep.automaton().size * (1 + steps / sweep.steps)
    return steps * placements.SECONDS_PER_STEP, states, finish


def from_frontier(question: Question) -> Iterator[Plan[Law]]:
    """For a narrow system."""
    if found := _automaton(case := question.case):
        building, states, build = found
        each = states * (_SECONDS_PER_STATE + _SECONDS_PER_COUNT * case.ceiling)
        whole = building + states * (_SECONDS_PER_STATE + _SECONDS_PER_STATE_TERM * _terms(case))
        each += building / max(len(question.points), 1)
        yield _of_series(question, _FRONTIER, lambda: build().series, each, whole)


def slopes(question: Question) -> Iterator[Plan[Slopes]]:
    """Each atom's importance."""
    case, at_least = question.case, question.at_least
    if not case.declared and (tree := _tree(question)):
        seconds = 2 * tree.seconds() * len(set(tree.paths.values()))
        yield Plan(_NESTED, seconds, lambda: partial(tree.slopes, at_least))
    if found := _automaton(case):
        building, states, build = found
        seconds = building + _SECONDS_PER_SLOPE * states * at_least
        yield Plan(_FRONTIER, seconds, lambda: build().diagram(at_least).slopes)
