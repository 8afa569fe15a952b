"""Birnbaum importance: R with a node or a domain working, minus R with it failed.

Engines give the importance of each atom. That of an element is its atom's, times the chance that
the rest of the atom works.
"""

from __future__ import annotations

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
from subrel.questions.driver import Quantity, Solved, Subproblem
from subrel.questions.settings import Run
from subrel.results.answers import Importance
from subrel.results.provenance import Provenance

AtomValue: TypeAlias = arb | Interval  # exact, or sampled

_SECONDS_PER_RESULT = 5e-5
_BITS = 256
# A slope that cancels to 0 never gains digits, so the precision must stop rising at some point.
_RISING_BITS = (_BITS, 2048, 16384)


def importance(
    case: Case, topology: Topology, point: Point, at_least: int, run: Run
) -> list[Importance]:
    """The importance of every node that can fail and of every domain, the largest first."""
    if at_least > case.max_jobs:
        return _named(case, topology, repeat(_zero_importance()))
    run = run.for_results(min(case.node_count, limits.POINTS), _SECONDS_PER_RESULT)
    quantity = AtomImportance()
    of_atoms = driver.answer(quantity, case, [Target(point, at_least)], run)
    if quantity.all_alike:
        return _for_all_nodes(_unnamed(of_atoms[0], arb(1)), topology)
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

    def evaluate(self, problem: Subproblem, solution: Importances, target: Target) -> Sequence[arb]:
        if callable(solution):
            return _precise_slopes(solution, target.point)
        self.all_alike = True
        return [solution]

    def sample_groups(self, problem: Subproblem, targets: Sequence[Target]) -> list[list[Target]]:
        return [list(targets)]

    def clip(self, problem: Subproblem, targets: Sequence[Target]) -> Cut[Interval]:
        bounds_of = _upper_bounds(problem.case, targets[0], problem.run)

        def clip(atom: int, outcome: Outcome[Interval]) -> Outcome[Interval]:
            bounds = bounds_of(atom)
            if not bounds.high.below(outcome.value.high):
                return outcome
            interval = outcome.value.within(bounds)
            if interval is None:  # the sample missed
                interval = bounds
            return replace(outcome, value=interval, errors=interval.errors())

        return clip

    def read(self, problem: Subproblem, outcome: Outcome[Interval], target: Target) -> Interval:
        return outcome.value


def _precise_slopes(slopes_at: Slopes, point: Point) -> Sequence[arb]:
    """The derivative of R by each atom's reliability, at a precision that settles its digits."""
    for bits in _RISING_BITS:
        with precision(bits):
            slopes = slopes_at(point)
        if all(slope.rel_accuracy_bits() >= SURE_BITS for slope in slopes):
            break
    return slopes


def _upper_bounds(case: Case, target: Target, run: Run) -> Callable[[int], Interval]:
    """A function from an atom to an interval from 0 to a proven bound on its importance.

    Where an atom is critical, the system fails without it and works with it. So its importance is
    at most (1 - R) / q, and at most R / p.
    """
    point = target.point
    uncertain_case, sure = case.conditioned_on(point)
    needed = target.at_least - sure
    if needed <= 0:
        bounds_on_r = Interval.exactly(arb(1), arb(0))
    elif needed > uncertain_case.max_jobs:
        bounds_on_r = Interval.exactly(arb(0), arb(1))
    else:
        prover = proofs.Prover(Query(uncertain_case, needed, [point], run.runner))
        # Any width will do.
        (bounds_on_r,) = prover.quick(lambda _: True, run.deadline.share(1 / 3))
    compositions = list(entries(case.system.weights))

    @cache
    def bounds_for(composition: Composition) -> Interval:
        hazard = point.hazard(composition)
        q = -(-hazard).expm1()
        by_failing = Bound.of(bounds_on_r.low.unreliability / q)
        by_working = Bound.of(bounds_on_r.high.reliability * hazard.exp())
        return UNIT_INTERVAL.with_upper(by_failing).with_upper(by_working)

    return lambda atom: bounds_for(compositions[atom])


def _by_element(
    case: Case, point: Point, of_atoms: Sequence[Solved[AtomValue]]
) -> Iterator[Importance]:
    """The importance of each node and then of each domain, without names, from that of atoms."""
    system = case.system
    works = [chance.works() for chance in point.chances]
    compositions = list(entries(system.weights))
    kinds = np.full(case.node_count, NODE) if case.node_classes is None else case.node_classes
    atoms = system.atom_of[: case.node_count]
    if case.domains is not None:
        first_domain = len(system.atom_of) - len(case.domains.kinds)
        atoms = np.r_[atoms, system.atom_of[first_domain:]]
        kinds = np.r_[kinds, case.domains.kinds]

    zero = _zero_importance()
    shared: dict[Hashable, Importance] = {}  # many elements have the same, and each is slow to make
    for atom, element_kind in zip(atoms.tolist(), kinds.tolist(), strict=True):
        if atom < 0:  # the element cannot fail, or lies in no subnetwork
            yield zero
            continue
        key = (_identity_of_value(of_atoms[atom]), compositions[atom], element_kind)
        if key not in shared:
            rest_works = arb(1)
            for kind, count in compositions[atom]:
                others = count - 1 if kind == element_kind else count
                rest_works *= works[kind] ** others
            shared[key] = _unnamed(of_atoms[atom], rest_works)
        yield shared[key]


def _identity_of_value(solved: Solved[AtomValue]) -> Hashable:
    """A key such that atoms of one composition with the same key have the same importance."""
    if isinstance(solved.value, Interval):
        return solved.provenance.successes, solved.provenance.open_trials
    return id(solved.value)


def _unnamed(solved: Solved[AtomValue], factor: arb) -> Importance:
    """The result for an element that matters `factor` times as much as its atom."""
    if not isinstance(solved.value, Interval):
        return _exactly(solved.value * factor, solved.provenance)
    scaled, _ = solved.value.printed(factor)
    return Importance(
        **solved.provenance.fields_for(Importance),
        node="",
        importance=scaled.value,
        lower=scaled.lower,
        upper=scaled.upper,
        value_is=solved.value.stand_in,
    )


def _exactly(value: arb, provenance: Provenance) -> Importance:
    """The result for an exact `value`, without a name."""
    # A ball around 0 that would not shrink stands for 0, but keeps its upper end.
    shown = arb(0) if value.contains(0) else value
    rounded, _ = Interval.exactly(shown, arb(0)).printed()
    return Importance(
        **provenance.fields_for(Importance),
        node="",
        importance=rounded.value,
        lower=rounded.lower,
        upper=Real.of(value, 1),
    )


def _zero_importance() -> Importance:
    return _exactly(arb(0), Provenance("exact"))


def _named(case: Case, topology: Topology, unnamed: Iterable[Importance]) -> list[Importance]:
    """The results with their names, the largest first. `unnamed` has nodes, and then domains."""
    remaining = iter(unnamed)
    domain_names = case.domains.names if case.domains else ()
    # `zip` stops at the last label, so `remaining` then goes on with the domains.
    nodes = [
        replace(row, node=label, kind="node" if domain_names else None)
        for label, row in zip(topology.labels, remaining, strict=False)
    ]
    rows = [
        replace(row, node=name, kind="domain")
        for name, row in zip(domain_names, remaining, strict=False)
    ]
    if case.nodes_fail:
        rows += nodes
    # The logarithm orders values that are too small for a double.
    return sorted(rows, key=lambda row: (-row.importance, -row.importance.log10))


def _for_all_nodes(unnamed: Importance, family: Topology) -> list[Importance]:
    """The same importance under the name of every node, or of one if they are too many."""
    assert isinstance(family, Family)
    if family.node_count <= limits.POINTS:
        note("by symmetry all nodes matter equally")
        return [replace(unnamed, node=label) for label in family.labels]
    note("by symmetry all nodes matter equally, so one stands for all")
    return [replace(unnamed, node=family.label(family.first_node()))]
