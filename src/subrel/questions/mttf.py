"""The mean time until fewer than J subnetworks are intact.

It is the integral of R over time, so a term c p^a r^b gives c / (a L + b M) for the failure rates
L of nodes and M of links. K disjoint subnetworks of rate s L each are lost one by one, which
gives (1/J + ... + 1/K) / (s L): Theorem 4 of Feng and Ma (2021).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from flint import arb

from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import MeanLives
from subrel.model.balls import settle
from subrel.model.case import Case
from subrel.model.errors import InputError, note
from subrel.model.faults import Point
from subrel.model.limits import advising, afford
from subrel.model.polynomial import Polynomial
from subrel.model.real import Real
from subrel.model.record import Guarantee, Record
from subrel.questions import proofs
from subrel.questions.settings import Job

METHODS = ("auto", "exact", "monte-carlo")
DEFAULT_RTOL = 1e-3


@dataclass(frozen=True, kw_only=True)
class MeanTime(Record):
    """A mean time to failure, in the unit that the rates are per."""

    at_least: int
    mttf: Real
    lower: Real
    upper: Real
    method: str
    guarantee: Guarantee
    trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None

    _rising = (("lower", "mttf", "upper"),)

    def __float__(self) -> float:
        return float(self.mttf)


def mttf(case: Case, unit_time: Point, at_least: Sequence[int], job: Job) -> list[MeanTime]:
    """The MTTF for each J. `unit_time` is the point at time 1, whose hazards are the rates."""
    (rest, sure), job = case.given(unit_time), job.for_results(len(at_least), 1e-4)
    if min(at_least) <= sure:
        raise InputError("a subnetwork here has no link, so it never fails; give --rate too")
    wanted = sorted({j - sure for j in at_least})
    found = dict(_exact(rest, unit_time, wanted, job))
    if left := [j for j in wanted if j not in found]:
        found.update(_sampled(rest, unit_time, left, job))
    elif job.settings.method == "auto":
        job.settings.note_unsampled()
    return [MeanTime(at_least=j, **found[j - sure]) for j in at_least]


def _harmonic(case: Case, point: Point, at_least: int) -> tuple[arb]:
    (sizes,) = case.sizes
    return ((arb(case.count + 1).digamma() - arb(at_least).digamma()) / point.hazard(sizes),)


def _integral(polynomial: Polynomial, point: Point) -> tuple[arb]:
    node, link = (chance.hazard() for chance in point.chances)
    return (sum((c / (a * node + b * link) for (a, b), c in polynomial.terms.items()), arb(0)),)


def _exact(
    case: Case, point: Point, wanted: Sequence[int], job: Job
) -> Iterator[tuple[int, dict[str, Any]]]:
    settings = job.settings
    for j in wanted:
        if not job.clock.left and j > wanted[0] and not case.disjoint:
            return
        if j > case.count:
            value = arb(0)
        elif settings.method == "monte-carlo":
            continue
        elif case.disjoint and len(case.sizes) == 1:
            (value,) = settle(partial(_harmonic, case, point, j))
        else:
            plan = proofs.exact_plan(case, j, None, job.runner, len(wanted))
            if settings.method == "auto" and (not plan or plan.seconds > settings.exact_seconds):
                if j > 1:
                    return  # a larger J is no easier
                continue
            plan = afford(
                plan, settings.exact_seconds, "the exact MTTF", "use --method monte-carlo"
            )
            with advising("use --method monte-carlo"):
                (value,) = settle(partial(_integral, plan.run().polynomial(), point))
        ends = {"mttf": Real.of(value), "lower": Real.of(value, -1), "upper": Real.of(value, 1)}
        yield j, {**ends, "method": "exact", "guarantee": "exact"}


def _sampled(
    case: Case, point: Point, wanted: Sequence[int], job: Job
) -> Iterator[tuple[int, dict[str, Any]]]:
    (line,) = lines(case, [point])
    rate = max(chance.rate for chance in point.chances)
    with advising("choose a smaller case"):
        sampler = MeanLives(case, line, wanted)
    effort = job.effort(DEFAULT_RTOL)
    outcomes = job.sample(effort, sampler)
    if outcomes[0].warning:
        note(outcomes[0].warning)
    for j, outcome in zip(wanted, outcomes, strict=True):
        mean, half = (Fraction(value) / rate for value in outcome.value)
        yield j, {
            "mttf": Real(mean),
            "lower": Real(mean - min(half, mean), side=-1),
            "upper": Real(mean + half, side=1),
            "method": "monte-carlo",
            "guarantee": "confidence",
            "trials": outcome.trials,
            "seed": job.seed,
            "confidence": effort.confidence,
            "precision_reached": outcome.reached,
            "warning": outcome.warning,
        }  # fmt: skip
