"""Birnbaum importance: R with a node working, minus R with it failed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np
from flint import arb

from subrel.engines import exact
from subrel.engines.sampling.pivots import Pivots
from subrel.engines.sampling.stopping import Outcome
from subrel.model import limits
from subrel.model.balls import SURE_BITS, settle
from subrel.model.case import Case, Sizes
from subrel.model.errors import note
from subrel.model.faults import NODE, Point
from subrel.model.interval import EVERYTHING, End, Interval
from subrel.model.polynomial import Polynomial
from subrel.model.precision import precision
from subrel.model.real import Real
from subrel.model.record import Guarantee, Record, StandIn
from subrel.model.sets import entries
from subrel.networks.family import Family
from subrel.networks.topology import Topology
from subrel.questions import proofs
from subrel.questions.settings import Job

T = TypeVar("T")
METHODS = ("auto", "exact", "monte-carlo")
_EXACT = {"method": "exact", "guarantee": "exact"}


@dataclass(frozen=True, kw_only=True)
class Importance(Record):
    """One node's importance. A confidence interval holds for each node on its own."""

    node: str
    importance: Real
    lower: Real
    upper: Real
    method: str
    guarantee: Guarantee
    trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    value_is: StandIn | None = None

    _rising = (("lower", "importance", "upper"),)


def importance(
    case: Case, topology: Topology, point: Point, at_least: int, job: Job
) -> list[Importance]:
    """Every node's importance, the largest first."""
    settings, fields, job = (
        job.settings,
        None,
        job.for_results(min(case.node_count, limits.POINTS), 5e-5),
    )
    if at_least > case.count:
        fields = [_exactly(arb(0))] * len(topology.labels)
    elif settings.method != "monte-carlo":
        alike = proofs.exact_plan(case, at_least, None, job.runner) if case.structure else None
        if alike and alike.seconds <= settings.exact_seconds and isinstance(topology, Family):
            return _all_alike(alike.run().polynomial(), topology, point)
        plan = exact.birnbaum(case, at_least)
        if settings.method == "exact" or (plan and plan.seconds <= settings.exact_seconds):
            advice = "use --method monte-carlo"
            plan = limits.afford(plan, settings.exact_seconds, "exact importance", advice)
            with limits.advising(advice):
                fields = _exact(case, point, plan.run())
    if fields is None:
        fields = _sampled(case, point, at_least, job)
    elif settings.method == "auto":
        settings.note_unsampled()
    found = [
        Importance(node=node, **own) for node, own in zip(topology.labels, fields, strict=True)
    ]
    return sorted(found, key=lambda row: (-row.importance, -row.importance.log10))


def _exactly(value: arb) -> dict[str, Any]:
    """A ball around 0 that would not shrink stands for 0, but keeps its upper end."""
    known, _ = Interval.exactly(arb(0) if value.contains(0) else value, arb(0)).printed()
    return {"importance": known.value, "lower": known.lower, "upper": Real.of(value, 1), **_EXACT}


def _all_alike(polynomial: Polynomial, family: Family, point: Point) -> list[Importance]:
    """Symmetry gives all nodes of a family one importance, and together they make dR/dp."""
    slope = Polynomial({(a - 1, b): a * c for (a, b), c in polynomial.terms.items()})
    (value,) = settle(lambda: (slope.at(point) / family.node_count,))
    listed = family.node_count <= limits.POINTS
    note("by symmetry all nodes matter equally" + ("" if listed else ", so one stands for all"))
    labels = family.labels if listed else [family.label(family.first_node())]
    fields = _exactly(value)
    return [Importance(node=label, **fields) for label in labels]


def _by_node(
    case: Case, point: Point, of_atoms: Sequence[T], describe: Callable[[T, arb], dict[str, Any]]
) -> list[dict[str, Any]]:
    """A node matters as its atom does, times the chance that the rest of the atom works."""
    system, works = case.system, [chance.works() for chance in point.chances]
    weights = list(entries(system.weights))
    kinds = np.full(case.node_count, NODE) if case.table is None else case.table
    found: dict[tuple[int, Sizes, int], dict[str, Any]] = {}  # many atoms share a result

    def of_node(atom: int, own: int) -> dict[str, Any]:
        if (key := (id(of_atoms[atom]), weights[atom], own)) not in found:
            others = (works[kind] ** (n - (kind == own)) for kind, n in weights[atom])
            found[key] = describe(of_atoms[atom], math.prod(others, start=arb(1)))
        return found[key]

    idle, pairs = _exactly(arb(0)), zip(system.atom_of.tolist(), kinds.tolist(), strict=False)
    return [idle if atom < 0 else of_node(atom, own) for atom, own in pairs]


def _exact(
    case: Case, point: Point, slopes_at: Callable[[Point], Sequence[arb]]
) -> list[dict[str, Any]]:
    # A slope that cancels to 0 never gains digits, so the precision stops rising at some point.
    for bits in (256, 2048, 16384):
        with precision(bits):
            slopes = slopes_at(point)
        if all(slope.rel_accuracy_bits() >= SURE_BITS for slope in slopes):
            break
    with precision(256):
        return _by_node(case, point, slopes, lambda slope, rest: _exactly(slope * rest))


def _ceilings(case: Case, point: Point, at_least: int, job: Job) -> Callable[[int], Interval]:
    """Proven bounds for each atom. Where it decides, the system fails with it and works with it,
    so its importance is at most (1 - R) / q and R / p."""
    rest, sure = case.given(point)
    if not 0 < at_least - sure <= rest.count:
        bounds = Interval.exactly(arb(int(at_least <= sure)), arb(int(at_least > sure)))
    else:
        clock = job.clock.share(1 / 3)
        (bounds,) = proofs.quick(rest, at_least - sure, [point], lambda _: True, job.runner, clock)
    weights = list(entries(case.system.weights))

    @cache
    def ceiling(sizes: tuple[tuple[int, int], ...]) -> Interval:
        hazard, interval = point.hazard(sizes), EVERYTHING
        for top in (
            bounds.low.unreliability / -(-hazard).expm1(),
            bounds.high.reliability * hazard.exp(),
        ):
            interval = interval.lowered(End.of(top))
        return interval

    return lambda atom: ceiling(weights[atom])


def _sampled(case: Case, point: Point, at_least: int, job: Job) -> list[dict[str, Any]]:
    with limits.advising("choose a smaller case"):
        sampler = Pivots(case, point, at_least)
    ceiling = _ceilings(case, point, at_least, job)
    effort = job.effort()

    def cut(atom: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
        if not ceiling(atom).high.below(outcome.value.high):
            return outcome
        interval = outcome.value.within(ceiling(atom)) or ceiling(atom)
        return replace(outcome, value=interval, errors=interval.errors())

    alike: dict[tuple[int | None, int], Outcome[Interval]] = {}
    outcomes = [
        alike.setdefault((outcome.successes, id(ceiling(atom))), outcome)
        for atom, outcome in enumerate(job.sample(effort, sampler, cut))
    ]

    def describe(outcome: Outcome[Interval], rest: arb) -> dict[str, Any]:
        known, _ = outcome.value.printed(rest)
        return {
            "importance": known.value,
            "lower": known.lower,
            "upper": known.upper,
            "method": "monte-carlo",
            "guarantee": "confidence",
            "trials": outcome.trials,
            "seed": job.seed,
            "confidence": effort.confidence,
            "precision_reached": outcome.reached,
            "value_is": outcome.value.stand_in,
        }

    with precision(256):
        return _by_node(case, point, outcomes, describe)
