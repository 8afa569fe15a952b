"""The one place that knows the engines. A new engine is a function that offers plans, in a list.

Predictions come from sizes and never from the clock, so the route is the same on every machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from flint import arb

from subrel.engines.bounds import deepening
from subrel.engines.exact import count_engines as exact
from subrel.engines.exact import job_engines
from subrel.engines.exact.distributions import JobDistribution
from subrel.engines.exact.solution import Solution
from subrel.engines.plan import Plan, afford, cheapest
from subrel.engines.query import Engine, Query
from subrel.engines.sampling.plain import offers as sampling
from subrel.engines.sampling.plain.samplers import Draws
from subrel.engines.sampling.sampler import require_speed
from subrel.engines.symbolic import sums
from subrel.model.faults import Point
from subrel.model.limits import advising
from subrel.model.polynomial import Polynomial
from subrel.numeric.balls import evaluate_to_precision
from subrel.questions.settings import Settings

T = TypeVar("T")
Slopes = Callable[[Point], Sequence[arb]]  # each atom's importance


def _first_sums(query: Query) -> Iterator[Plan[list[Polynomial]]]:
    return sums.plans(query.case, query.at_least)


def _harmonic(query: Query) -> Iterator[Plan[arb]]:
    """K disjoint subnetworks of rate s L each are lost one by one, which gives the mean time
    (1/J + ... + 1/K) / (s L): Theorem 4 of Feng and Ma (2021)."""
    case, (unit_time,) = query.case, query.points

    def mean() -> tuple[arb]:
        steps = arb(case.count + 1).digamma() - arb(query.at_least).digamma()
        return (steps / unit_time.hazard(*case.sizes),)

    timed = all(unit_time.chances[kind].rate for kind in case.failing)
    if case.rule.additive and timed and case.disjoint and len(case.sizes) == 1:
        yield Plan("closed form", 0, lambda: evaluate_to_precision(mean)[0])


def _from_polynomial(
    query: Query, value: Callable[[Polynomial, Point], arb]
) -> Iterator[Plan[arb]]:
    def run(plan: Plan[Solution]) -> arb:
        polynomial = plan.run().polynomial()
        return evaluate_to_precision(lambda: (value(polynomial, *query.points),))[0]

    if plan := best(VALUES, replace(query, everywhere=True)):
        yield Plan(plan.name, plan.seconds, partial(run, plan))


def _symmetric(query: Query) -> Iterator[Plan[arb | Slopes]]:
    """All nodes of a family have one importance, and together they make dR/dp."""
    nodes = query.case.node_count
    if query.case.without_rule.structure is not None:
        yield from _from_polynomial(query, lambda whole, point: whole.slope().at(point) / nodes)


def _values(query: Query) -> Iterator[Plan[Solution]]:
    """The engines that count intact subnetworks, and those that know the law of the jobs."""
    case = query.case
    for engine in COUNTS if case.rule.additive else ():
        yield from engine(query)
    if (not case.rule.additive or case.domains) and (plan := best(LAWS, query)):
        yield Plan(plan.name, plan.seconds, lambda: plan.run().solution(query.at_least))


def _slopes(query: Query) -> Iterator[Plan[arb | Slopes]]:
    case = query.case
    yield from exact.slopes(query) if case.rule.additive else ()
    yield from job_engines.slopes(query) if not case.rule.additive or case.domains else ()


COUNTS: list[Engine[Solution]] = [
    exact.closed_form,
    exact.from_structure,
    exact.from_list,
    exact.from_parts,
]
LAWS: list[Engine[JobDistribution]] = [
    job_engines.from_structure,
    job_engines.from_tree,
    job_engines.from_subsets,
    job_engines.from_frontier,
]
VALUES: list[Engine[Solution]] = [_values]
# At least S_1 to S_J.
SUMS: list[Engine[list[Polynomial]]] = [_first_sums, exact.all_sums]
MEAN_TIMES: list[Engine[arb]] = [_harmonic, partial(_from_polynomial, value=Polynomial.integral)]
IMPORTANCES: list[Engine[arb | Slopes]] = [_symmetric, _slopes]
DRAWS: list[Engine[Draws]] = [sampling.by_lifetimes, sampling.by_strikes, sampling.by_sliding]
BOUNDS = [deepening.plans]  # those that tighten for as long as they run
LOW_TAILS = [sampling.by_shielding]
TAILS = [sampling.by_splitting]


def best(engines: Sequence[Engine[T]], query: Query, good_enough: float = 0.25) -> Plan[T] | None:
    """The fastest plan. Making one can take time, so the search ends at one `good_enough`."""
    return cheapest((plan for engine in engines for plan in engine(query)), good_enough)


def exactly(
    engines: Sequence[Engine[T]], query: Query, settings: Settings, what: str, advice: str
) -> tuple[str, T] | None:
    """An engine's name and its exact answer, if the method and the budget call for one.

    ``--method exact`` gets a refusal that ends in `advice` where `auto` gets None.
    """
    if settings.method not in ("auto", "exact"):
        return None
    plan = best(engines, query)
    if settings.method == "auto" and (plan is None or plan.seconds > settings.exact_seconds):
        return None
    plan = afford(plan, settings.exact_seconds, what, advice)
    with advising(advice):
        return plan.name, plan.run()


def draws(query: Query) -> Plan[Draws]:
    """The plain sampler that is predicted to be fastest, or a refusal."""
    plan = best(DRAWS, query, 0)
    assert plan is not None
    require_speed(plan.seconds)
    return plan
