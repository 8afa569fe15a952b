"""R as a polynomial, whole or cut after some terms of inclusion-exclusion."""

from __future__ import annotations

from collections.abc import Sequence

from subrel.engines import registry
from subrel.engines.bounds.best import bits_for
from subrel.engines.plan import afford
from subrel.engines.query import Query
from subrel.engines.registry import REGISTRY
from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.model.limits import advising
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.questions import proofs
from subrel.questions.settings import Run
from subrel.results.answers import PolynomialValue, ReliabilityPolynomial


def polynomial(
    case: Case, at_least: int, points: Sequence[Point], run: Run
) -> ReliabilityPolynomial:
    """The polynomial of a case, with its values at `points`."""
    order = run.settings.order
    links = case.links_fail
    if order is not None and not REGISTRY.supplies(registry.SUMS, case.rule):
        if at_least > 1:
            raise InputError(
                f"{option('order')} cuts the series for subnetworks that may overlap",
                "leave it out",
            )
        case = case.without_rule
    if order is not None and at_least + order <= case.count:
        sums = proofs.first_sums(case, at_least + order - 1, run.settings.exact_seconds, run.runner)
        series = inclusion_exclusion(sums, at_least, order)
        side = 1 if order % 2 else -1
    else:
        series = _whole(case, at_least, run)
        side = 0

    def row(point: Point) -> PolynomialValue:
        with precision(2 * bits_for(case, point)):
            value = (
                series.at(point) if side else evaluate_to_precision(lambda: (series.at(point),))[0]
            )
        p, link_p = (point.chances[kind].printed()[0] for kind in (NODE, LINK))
        if links:
            return {"p": p, "link_p": link_p, "value": Real.of(value, side)}
        return {"p": p, "value": Real.of(value, side)}

    return ReliabilityPolynomial(
        terms=[(*key[: 2 if links else 1], value) for key, value in sorted(series.terms.items())],
        at_least=at_least,
        order=order,
        guarantee="proven" if side else "exact",
        bound="upper" if side > 0 else "lower" if side else None,
        values=[row(point) for point in points] or None,
    )


def _whole(case: Case, at_least: int, run: Run) -> Polynomial:
    if at_least > case.max_jobs:
        return Polynomial()
    advice = "ask reliability for values"
    if REGISTRY.supplies(registry.SUMS, case.rule):
        advice = f"cut the series with {option('order')}"
    route = REGISTRY.best(registry.VALUE, Query(case, at_least, runner=run.runner, everywhere=True))
    route = afford(route, run.settings.exact_seconds, "the polynomial", advice)
    with advising(advice):
        solution = route.run()
    return solution.polynomial()
