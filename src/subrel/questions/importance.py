"""Birnbaum importance: R with a node or a domain working, minus R with it failed."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import repeat
from typing import TypeAlias

import numpy as np
from flint import arb

from subrel.engines import registry
from subrel.engines.exact.solution import Importances, Slopes
from subrel.engines.query import Query, Target
from subrel.engines.sampling.sampler import Cut, Outcome
from subrel.errors import note
from subrel.model import limits
from subrel.model.case import Case, Reduced
from subrel.model.faults import NODE, Point
from subrel.model.layouts import Composition
from subrel.model.sets import entries
from subrel.networks.family import Family
from subrel.networks.topology import Topology
from subrel.numeric.balls import SURE_BITS
from subrel.numeric.interval import UNIT_INTERVAL, Bound, Interval
from subrel.numeric.precision import precision
from subrel.numeric.real import Real
from subrel.questions import driver, proofs
from subrel.questions.driver import Part, Quantity, Solved
from subrel.questions.settings import Run
from subrel.results.answers import Importance
from subrel.results.provenance import Provenance

AtomValue: TypeAlias = arb | Interval  # exact, or sampled

_SECONDS_PER_RESULT = 5e-5
_BITS = 256


def importance(
    case: Case, topology: Topology, point: Point, at_least: int, run: Run
) -> list[Importance]:
    """The importance of every node that can fail and of every domain, the largest first."""
    if at_least > case.max_jobs:
        return _named(case, topology, repeat(_of_no_importance()))
    run = run.for_results(min(case.node_count, limits.POINTS), _SECONDS_PER_RESULT)
    quantity = AtomImportance()
    of_atoms = driver.answer(quantity, case, [Target(point, at_least)], run)
    if quantity.all_alike:
        return _all_alike(_unnamed(of_atoms[0], arb(1)), topology)
    with precision(_BITS):
        return _named(case, topology, _by_element(case, point, of_atoms))


class AtomImportance(Quantity[AtomValue]):
    """A value for each atom in turn; or, with `all_alike`, one that holds for every node."""

    name = "exact importance"
    solutions = registry.IMPORTANCE
    samplers = registry.PIVOT_SAMPLER
    all_alike = False

    def reduce(self, case: Case, target: Target) -> Reduced:
        return Reduced(case, 0)  # an element that surely works, or surely fails, matters too

    def evaluate(self, part: Part, solution: Importances, target: Target) -> Sequence[arb]:
        if callable(solution):
            return _settled(solution, target.point)
        self.all_alike = True
        return [solution]

    def sample_groups(self, part: Part, targets: Sequence[Target]) -> list[list[Target]]:
        return [list(targets)]

    def cut(self, part: Part, targets: Sequence[Target]) -> Cut[Interval]:
        ceiling_of = _ceilings(part.case, targets[0], part.run)

        def cut(atom: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
            ceiling = ceiling_of(atom)
            if not ceiling.high.below(outcome.value.high):
                return outcome
            interval = outcome.value.within(ceiling) or ceiling
            return replace(outcome, value=interval, errors=interval.errors())

        return cut

    def read(self, part: Part, outcome: Outcome[Interval], target: Target) -> Interval:
        return outcome.value


def _settled(slopes_at: Slopes, point: Point) -> Sequence[arb]:
    # A slope that cancels to 0 never gains digits, so the precision stops rising at some point.
    for bits in (_BITS, 2048, 16384):
        with precision(bits):
            slopes = slopes_at(point)
        if all(slope.rel_accuracy_bits() >= SURE_BITS for slope in slopes):
            break
    return slopes


def _ceilings(case: Case, target: Target, run: Run) -> Callable[[int], Interval]:
    """Proven bounds on each atom's importance.

    Where an atom decides, the system fails without it and works with it. So its importance is at
    most (1 - R) / q, and at most R / p.
    """
    point = target.point
    rest, sure = case.conditioned_on(point)
    wanted = target.at_least - sure
    if 0 < wanted <= rest.max_jobs:
        prover = proofs.Prover(Query(rest, wanted, [point], run.runner))
        (bounds,) = prover.quick(lambda _: True, run.deadline.share(1 / 3))
    else:
        bounds = Interval.exactly(arb(int(wanted <= 0)), arb(int(wanted > 0)))
    compositions = list(entries(case.system.weights))

    @cache
    def ceiling(composition: Composition) -> Interval:
        hazard = point.hazard(composition)
        by_failing = Bound.of(bounds.low.unreliability / -(-hazard).expm1())
        by_working = Bound.of(bounds.high.reliability * hazard.exp())
        return UNIT_INTERVAL.with_upper(by_failing).with_upper(by_working)

    return lambda atom: ceiling(compositions[atom])


def _by_element(
    case: Case, point: Point, of_atoms: Sequence[Solved[AtomValue]]
) -> Iterator[Importance]:
    """The nodes, and then the domains.

    An element matters as its atom does, times the chance that the rest of the atom works.
    """
    system = case.system
    works = [chance.works() for chance in point.chances]
    compositions = list(entries(system.weights))
    kinds = np.full(case.node_count, NODE) if case.node_classes is None else case.node_classes
    atoms = system.atom_of[: case.node_count]
    if case.domains is not None:
        first_domain = len(system.atom_of) - len(case.domains.kinds)
        atoms = np.r_[atoms, system.atom_of[first_domain:]]
        kinds = np.r_[kinds, case.domains.kinds]

    idle = _of_no_importance()
    results: dict[Hashable, Importance] = {}  # many elements share one, and each is slow to make
    for atom, its_kind in zip(atoms.tolist(), kinds.tolist(), strict=True):
        if atom < 0:
            yield idle
            continue
        key = (_what_decides(of_atoms[atom]), compositions[atom], its_kind)
        if key not in results:
            others = (works[kind] ** (n - (kind == its_kind)) for kind, n in compositions[atom])
            results[key] = _unnamed(of_atoms[atom], math.prod(others, start=arb(1)))
        yield results[key]


def _what_decides(solved: Solved[AtomValue]) -> Hashable:
    """Atoms of one composition that agree in this have the same importance."""
    if isinstance(solved.value, Interval):
        return solved.provenance.successes, solved.provenance.open_trials
    return id(solved.value)


def _unnamed(solved: Solved[AtomValue], factor: arb) -> Importance:
    """The result for an element that matters `factor` times as much as its atom."""
    if not isinstance(solved.value, Interval):
        return _exactly(solved.value * factor, solved.provenance)
    known, _ = solved.value.printed(factor)
    return Importance(
        **solved.provenance.fields_for(Importance),
        node="",
        importance=known.value,
        lower=known.lower,
        upper=known.upper,
        value_is=solved.value.stand_in,
    )


def _exactly(value: arb, provenance: Provenance) -> Importance:
    """A ball around 0 that would not shrink stands for 0, but keeps its upper end."""
    known, _ = Interval.exactly(arb(0) if value.contains(0) else value, arb(0)).printed()
    return Importance(
        **provenance.fields_for(Importance),
        node="",
        importance=known.value,
        lower=known.lower,
        upper=Real.of(value, 1),
    )


def _of_no_importance() -> Importance:
    return _exactly(arb(0), Provenance("exact"))


def _named(case: Case, topology: Topology, unnamed: Iterable[Importance]) -> list[Importance]:
    """The results with their names, the largest first. `unnamed` has nodes, and then domains."""
    rest = iter(unnamed)
    domains = case.domains.names if case.domains else ()
    nodes = [
        replace(result, node=label, kind="node" if domains else None)
        for label, result in zip(topology.labels, rest, strict=False)
    ]
    named = [
        replace(result, node=name, kind="domain")
        for name, result in zip(domains, rest, strict=False)
    ]
    if case.nodes_fail:
        named += nodes
    return sorted(named, key=lambda result: (-result.importance, -result.importance.log10))


def _all_alike(each: Importance, family: Topology) -> list[Importance]:
    assert isinstance(family, Family)
    if family.node_count <= limits.POINTS:
        note("by symmetry all nodes matter equally")
        return [replace(each, node=label) for label in family.labels]
    note("by symmetry all nodes matter equally, so one stands for all")
    return [replace(each, node=family.label(family.first_node()))]
