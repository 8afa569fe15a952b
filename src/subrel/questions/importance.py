"""Birnbaum importance: R with a node or a domain working, minus R with it failed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import repeat
from typing import TypeVar

import numpy as np
from flint import arb

from subrel.engines.query import Query
from subrel.engines.sampling.jobs import job_samplers
from subrel.engines.sampling.plain.pivots import Pivots
from subrel.engines.sampling.sampler import Outcome
from subrel.errors import note, option
from subrel.model import limits
from subrel.model.case import Case
from subrel.model.faults import NODE, Point
from subrel.model.layouts import Composition
from subrel.model.sets import entries
from subrel.networks.family import Family
from subrel.networks.topology import Topology
from subrel.numeric.balls import SURE_BITS
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.questions import planner, proofs
from subrel.questions.settings import Run
from subrel.results.answers import Importance

T = TypeVar("T")
_SECONDS_PER_RESULT = 5e-5


def importance(
    case: Case, topology: Topology, point: Point, at_least: int, job: Run
) -> list[Importance]:
    """The importance of every node that can fail and of every domain, the largest first."""
    job = job.for_results(min(case.node_count, limits.POINTS), _SECONDS_PER_RESULT)
    query, advice = (
        Query(case, at_least, [point], job.runner),
        f"use {option('method', 'monte-carlo')}",
    )
    if at_least > case.max_jobs:
        return _named(case, topology, repeat(_exactly(arb(0))))
    found = planner.exactly(planner.IMPORTANCES, query, job.settings, "exact importance", advice)
    if found is None:
        return _named(case, topology, _sampled(case, point, at_least, job))
    job.settings.note_unsampled()
    if not callable(slopes := found[1]):
        return _all_alike(_exactly(slopes), topology)
    return _named(case, topology, _exact(case, point, slopes))


def _named(case: Case, topology: Topology, unnamed: Iterable[Importance]) -> list[Importance]:
    """`unnamed` has the nodes, and then the domains."""
    rest, domains = iter(unnamed), case.domains.names if case.domains else ()
    nodes = [
        replace(own, node=label, kind="node" if domains else None)
        for label, own in zip(topology.labels, rest, strict=False)
    ]
    named = [
        replace(own, node=name, kind="domain") for name, own in zip(domains, rest, strict=False)
    ]
    named += nodes if case.nodes_fail else []
    return sorted(named, key=lambda row: (-row.importance, -row.importance.log10))


def _exactly(value: arb) -> Importance:
    """A ball around 0 that would not shrink stands for 0, but keeps its upper end."""
    known, _ = Interval.exactly(arb(0) if value.contains(0) else value, arb(0)).printed()
    return Importance(
        node="",
        importance=known.value,
        lower=known.lower,
        upper=Real.of(value, 1),
        method="exact",
        guarantee="exact",
    )


def _all_alike(each: Importance, family: Topology) -> list[Importance]:
    assert isinstance(family, Family)
    listed = family.node_count <= limits.POINTS
    note("by symmetry all nodes matter equally" + ("" if listed else ", so one stands for all"))
    labels = family.labels if listed else [family.label(family.first_node())]
    return [replace(each, node=label) for label in labels]


def _by_node(
    case: Case, point: Point, of_atoms: Sequence[T], describe: Callable[[T, arb], Importance]
) -> list[Importance]:
    """An element matters as its atom does, times the chance that the rest of the atom works."""
    system, works = case.system, [chance.works() for chance in point.chances]
    weights = list(entries(system.weights))
    kinds = np.full(case.node_count, NODE) if case.node_classes is None else case.node_classes
    atoms = system.atom_of[: case.node_count]
    if case.domains is not None:
        atoms = np.r_[atoms, system.atom_of[len(system.atom_of) - len(case.domains.kinds) :]]
        kinds = np.r_[kinds, case.domains.kinds]
    found: dict[tuple[int, Composition, int], Importance] = {}  # many atoms share a result

    def of_node(atom: int, own: int) -> Importance:
        if (key := (id(of_atoms[atom]), weights[atom], own)) not in found:
            others = (works[kind] ** (n - (kind == own)) for kind, n in weights[atom])
            found[key] = describe(of_atoms[atom], math.prod(others, start=arb(1)))
        return found[key]

    idle, pairs = _exactly(arb(0)), zip(atoms.tolist(), kinds.tolist(), strict=True)
    return [idle if atom < 0 else of_node(atom, own) for atom, own in pairs]


def _exact(case: Case, point: Point, slopes_at: planner.Slopes) -> list[Importance]:
    # A slope that cancels to 0 never gains digits, so the precision stops rising at some point.
    for bits in (256, 2048, 16384):
        with precision(bits):
            slopes = slopes_at(point)
        if all(slope.rel_accuracy_bits() >= SURE_BITS for slope in slopes):
            break
    with precision(256):
        return _by_node(case, point, slopes, lambda slope, rest: _exactly(slope * rest))


def _ceilings(case: Case, point: Point, at_least: int, job: Run) -> Callable[[int], Interval]:
    """Proven bounds for each atom. Where it decides, the system fails with it and works with it,
    so its importance is at most (1 - R) / q and R / p."""
    rest, sure = case.conditioned_on(point)
    if not 0 < at_least - sure <= rest.max_jobs:
        bounds = Interval.exactly(arb(int(at_least <= sure)), arb(int(at_least > sure)))
    else:
        deadline = job.deadline.share(1 / 3)
        (bounds,) = proofs.quick(
            rest, at_least - sure, [point], lambda _: True, job.runner, deadline
        )
    weights = list(entries(case.system.weights))

    @cache
    def ceiling(sizes: tuple[tuple[int, int], ...]) -> Interval:
        hazard, interval = point.hazard(sizes), UNIT_INTERVAL
        for top in (
            bounds.low.unreliability / -(-hazard).expm1(),
            bounds.high.reliability * hazard.exp(),
        ):
            interval = interval.with_upper(Bound.of(top))
        return interval

    return lambda atom: ceiling(weights[atom])


def _sampled(case: Case, point: Point, at_least: int, job: Run) -> list[Importance]:
    with limits.advising("choose a smaller case"):
        sampler = (job_samplers.JobPivots if not case.rule.additive else Pivots)(
            case, point, at_least
        )
    ceiling = _ceilings(case, point, at_least, job)
    effort = job.effort()

    def cut(atom: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
        if not ceiling(atom).high.below(outcome.value.high):
            return outcome
        interval = outcome.value.within(ceiling(atom)) or ceiling(atom)
        return replace(outcome, value=interval, errors=interval.errors())

    alike: dict[tuple[int | None, int, int], Outcome[Interval]] = {}
    outcomes = [
        alike.setdefault((outcome.successes, outcome.open_trials, id(ceiling(atom))), outcome)
        for atom, outcome in enumerate(job.sample(effort, sampler, cut))
    ]

    def describe(outcome: Outcome[Interval], rest: arb) -> Importance:
        known, _ = outcome.value.printed(rest)
        return Importance(
            node="",
            importance=known.value,
            lower=known.lower,
            upper=known.upper,
            method="monte-carlo",
            guarantee="confidence",
            trials=outcome.trials,
            seed=job.seed,
            confidence=effort.confidence,
            precision_reached=outcome.reached,
            value_is=outcome.value.stand_in,
        )

    with precision(256):
        return _by_node(case, point, outcomes, describe)
