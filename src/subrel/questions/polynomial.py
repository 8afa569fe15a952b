"""R as a polynomial, whole or cut after some terms of inclusion-exclusion."""

from __future__ import annotations

from collections.abc import Sequence

from subrel.engines.bounds import bits_for
from subrel.engines.query import Query
from subrel.errors import InputError, option
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.questions import planner, proofs
from subrel.questions.settings import Run
from subrel.results.answers import PolynomialValue, ReliabilityPolynomial


def polynomial(
    case: Case, at_least: int, points: Sequence[Point], job: Run
) -> ReliabilityPolynomial:
    """The polynomial of a case, with its values at `points`."""
    order, links = job.settings.order, case.links_fail
    if order is not None and not case.rule.additive:
        if at_least > 1:
            raise InputError(
                f"{option('order')} cuts the series for subnetworks that may overlap",
                "leave it out",
            )
        case = case.without_rule
    whole, found = order is None or at_least + order > case.count, Polynomial()
    if order is not None and not whole:
        seconds = job.settings.exact_seconds
        known = proofs.first_sums(case, at_least + order - 1, seconds, job.runner)
        found = inclusion_exclusion(known, at_least, order)
    elif at_least <= case.max_jobs:
        query = Query(case, at_least, runner=job.runner, everywhere=True)
        advice = (
            "ask reliability for values"
            if not case.rule.additive
            else f"cut the series with {option('order')}"
        )
        if solved := planner.exactly(planner.VALUES, query, job.settings, "the polynomial", advice):
            found = solved[1].polynomial()
    side = 0 if order is None or whole else 1 if order % 2 else -1

    def row(point: Point) -> PolynomialValue:
        with precision(2 * bits_for(case, point)):
            value = (
                found.at(point) if side else evaluate_to_precision(lambda: (found.at(point),))[0]
            )
        p, link_p = (point.chances[kind].printed()[0] for kind in (NODE, LINK))
        own = Real.of(value, side)
        return {"p": p, "link_p": link_p, "value": own} if links else {"p": p, "value": own}

    return ReliabilityPolynomial(
        terms=[(*key[: 2 if links else 1], value) for key, value in sorted(found.terms.items())],
        at_least=at_least,
        order=order,
        guarantee="proven" if side else "exact",
        bound="upper" if side > 0 else "lower" if side else None,
        values=[row(point) for point in points] or None,
    )
