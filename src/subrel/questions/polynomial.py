"""R as a polynomial, whole or cut after some terms of inclusion-exclusion."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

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
    """The polynomial of a case, with its values at `points`.

    With an order in the settings, inclusion-exclusion is cut after so many terms. That gives an
    upper bound if the order is odd, and a lower one if it is even.
    """
    order = run.settings.order
    if order is not None and not REGISTRY.supplies(registry.SUMS, case.rule):
        if at_least > 1:
            raise InputError(
                f"{option('order')} cuts the series for subnetworks that may overlap",
                "leave it out",
            )
        case = case.without_rule  # one job fits just if one subnetwork is intact
    bound: Literal["lower", "upper"] | None = None
    if order is not None and at_least + order <= case.count:
        sums = proofs.first_sums(case, at_least + order - 1, run.settings.exact_seconds, run.runner)
        series = inclusion_exclusion(sums, at_least, order)
        bound = "upper" if order % 2 else "lower"
    else:
        series = _whole_polynomial(case, at_least, run)

    variables = 2 if case.links_fail else 1
    return ReliabilityPolynomial(
        terms=[
            (*exponents[:variables], coefficient)
            for exponents, coefficient in sorted(series.terms.items())
        ],
        at_least=at_least,
        order=order,
        guarantee="proven" if bound else "exact",
        bound=bound,
        values=[_value_at(case, series, bound, point) for point in points] or None,
    )


def _value_at(case: Case, series: Polynomial, bound: str | None, point: Point) -> PolynomialValue:
    """The value of `series` at `point`. A `bound` is rounded so that it stays one."""
    with precision(2 * bits_for(case, point)):
        if bound is None:
            (value,) = evaluate_to_precision(lambda: (series.at(point),))
            side = 0
        else:
            value = series.at(point)
            side = 1 if bound == "upper" else -1
    p, _ = point.chances[NODE].printed()
    if case.links_fail:
        link_p, _ = point.chances[LINK].printed()
        return {"p": p, "link_p": link_p, "value": Real.of(value, side)}
    return {"p": p, "value": Real.of(value, side)}


def _whole_polynomial(case: Case, at_least: int, run: Run) -> Polynomial:
    """R itself, from the fastest exact engine, or a refusal."""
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
