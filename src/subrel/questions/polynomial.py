"""R as a polynomial, whole or cut after some terms of inclusion-exclusion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from subrel.engines.bounds import bits_for
from subrel.model.balls import settle
from subrel.model.case import Case
from subrel.model.faults import LINK, NODE, Point
from subrel.model.limits import advising, afford
from subrel.model.polynomial import Polynomial, inclusion_exclusion
from subrel.model.precision import precision
from subrel.model.real import Real
from subrel.model.record import Record
from subrel.questions import proofs
from subrel.questions.settings import Job


@dataclass(frozen=True, kw_only=True)
class ReliabilityPolynomial(Record):
    """`terms` holds (exponent, coefficient), or (node exponent, link exponent, coefficient).

    A cut series is a proven bound, and `bound` says on which side. `values` holds the polynomial
    at the points asked for.
    """

    terms: list[tuple[int, ...]]
    at_least: int
    order: int | None
    guarantee: Literal["exact", "proven"]
    bound: Literal["lower", "upper"] | None
    values: list[dict[str, Any]] | None


def exact_polynomial(case: Case, at_least: int, job: Job, advice: str) -> Polynomial:
    """The whole polynomial, or a refusal that ends in `advice`."""
    if at_least > case.count:
        return Polynomial()
    plan = proofs.exact_plan(case, at_least, None, job.runner)
    plan = afford(plan, job.settings.exact_seconds, "the polynomial", advice)
    with advising(advice):
        return plan.run().polynomial()


def polynomial(
    case: Case, at_least: int, points: Sequence[Point], job: Job
) -> ReliabilityPolynomial:
    """The polynomial of a case, with its values at `points`."""
    order, links = job.settings.order, case.kinds[LINK]
    whole = order is None or at_least + order > case.count
    if order is None or whole:
        found = exact_polynomial(case, at_least, job, "cut the series with --order")
    else:
        known = proofs.first_sums(
            case, at_least + order - 1, job.settings.exact_seconds, job.runner
        )
        found = inclusion_exclusion(known, at_least, order)
    side = 0 if order is None or whole else 1 if order % 2 else -1

    def row(point: Point) -> dict[str, Any]:
        with precision(2 * bits_for(case, point)):
            value = found.at(point) if side else settle(lambda: (found.at(point),))[0]
        link = {"link_p": point.chances[LINK].printed()[0]} if links else {}
        return {"p": point.chances[NODE].printed()[0], **link, "value": Real.of(value, side)}

    return ReliabilityPolynomial(
        terms=[(*key[: 1 + links], value) for key, value in sorted(found.terms.items())],
        at_least=at_least,
        order=order,
        guarantee="proven" if side else "exact",
        bound="upper" if side > 0 else "lower" if side else None,
        values=[row(point) for point in points] or None,
    )
