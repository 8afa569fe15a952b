"""Likely cuts of a listed system, and the chance that one of them fails.

A *cut* is a set of atoms whose failure leaves fewer than J subnetworks intact. An atom that fails
with chance q *costs* -ln q, so the likeliest cut is the cheapest one: with J = 1, a weighted set
cover of the subnetworks. The search has two stages.

1. Many greedy covers are built under disturbed costs. An atom grows dearer each time it is used,
   so that the covers move on from one part of the system to the next.
2. A local search improves some of them under the true costs, and collects their neighbours. It
   trades one fault for another, and raises the weight of each subnetwork that stays intact, as
   row weighting does for set covers.

The search proves nothing, but each cut that it returns has been checked. See "Likely cuts" in
docs/methods.md.
"""

from __future__ import annotations

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from subrel.model.sets import Array, Incidence, SetSystem, equal_rows, incidence, row

if TYPE_CHECKING:
    from subrel.engines.sampling.rare.cut_kernel import CoverSearch

# A step of the kernel's counted work takes about a nanosecond. The limits and factors here are
# choices, which trade the time of a search against the risk that it misses a likely cut.
_STEPS_PER_MEMBERSHIP = 2000  # each stage gets so much work, within these limits:
_LEAST_STEPS = 3e6
_MOST_STEPS = 2e7
_MOST_GREEDY_COVERS = 200  # enough to meet each pair of a dozen parts several times
_IMPROVED_COVERS = 12  # at most so many greedy covers start a local search
_KEPT_PER_RUN = 128  # cuts, of which a local search keeps the cheapest
_SLACK = 2.5  # in nats: neighbours are collected down to a twelfth of a cut's chance
_DEARER = 1.25  # the factor on an atom's cost for each use
_DISTURBANCE = 0.4  # the standard deviation of ln of a disturbed cost
_LEAST_COST = 1e-3  # keeps the gain for its cost finite where an atom nearly always fails
_SAME_ORDER = 1.15  # costs that are proportional to within this factor need no new search


def costs_of(hazards: Array) -> Array:
    """The costs -ln q of atoms with these hazards, where q is the chance to fail."""
    return np.asarray(-np.log(-np.expm1(-hazards)))


@dataclass(frozen=True)
class Cuts:
    """Distinct cuts, as the rows of a matrix over the atoms."""

    atoms: Incidence

    @classmethod
    def checked(cls, system: SetSystem, at_least: int, candidates: Sequence[Array]) -> Cuts:
        """Those of `candidates` that do leave fewer than `at_least` subnetworks, each once."""
        matrix = incidence([atoms.tolist() for atoms in candidates], system.atoms)
        matrix.sum_duplicates()
        matrix.data[:] = 1
        distinct_rows = equal_rows(matrix)[0]
        matrix = matrix[distinct_rows]
        # The product is dense, so it is made for a few cuts at a time.
        chunk = max(2**22 // system.count, 1)
        blocks = (matrix[first : first + chunk] for first in range(0, matrix.shape[0], chunk))
        # A row of the product has an entry for each subnetwork that the candidate hits.
        destroyed = np.concatenate([np.diff((block @ system.holders).indptr) for block in blocks])
        return cls(matrix[np.flatnonzero(system.count - destroyed < at_least)])

    def __len__(self) -> int:
        return int(self.atoms.shape[0])

    @property
    def sizes(self) -> Array:
        """The number of atoms in each cut."""
        return np.asarray(np.diff(self.atoms.indptr))

    def among(self, chosen: Sequence[bool]) -> Cuts:
        """The cuts that are `chosen`."""
        return Cuts(self.atoms[np.flatnonzero(chosen)])

    def likeliest(self, costs: Array, most: int) -> Cuts:
        """The `most` cheapest cuts, the cheapest first."""
        return Cuts(self.atoms[np.argsort(self.atoms @ costs, kind="stable")[:most]])

    def log_sum(self, costs: Array) -> float:
        """ln of the sum of the cuts' chances, which is at least the chance of their union."""
        return float(np.logaddexp.reduce(-(self.atoms @ costs)))

    def contained_in(self, failed: Array) -> Array:
        """For each row of `failed`, how many cuts have failed in it."""
        from subrel.engines.sampling.rare.cut_kernel import count_contained

        counts = np.empty(len(failed), np.int64)
        starts = self.atoms.indptr.astype(np.int32, copy=False)
        count_contained(starts, self.atoms.indices.astype(np.int32, copy=False), failed, counts)
        return counts

    def sample_union(self, rng: np.random.Generator, costs: Array, trials: int) -> float:
        """ln of an unbiased estimate of the chance that some cut fails (Karp and Luby 1983).

        A trial fails one cut, drawn by its chance, and the other atoms at random. It counts one
        over the number of cuts that have then failed.
        """
        log_sum = self.log_sum(costs)
        chances = np.exp(-(self.atoms @ costs) - log_sum)
        chosen = rng.choice(len(self), trials, p=chances / chances.sum())
        failed = rng.random((trials, len(costs))) < np.exp(-costs)
        failed[self.atoms[chosen].nonzero()] = True
        return log_sum + math.log((1 / self.contained_in(failed)).mean())

    def fingerprint(self) -> str:
        """A hash of the cuts."""
        numbers = np.r_[self.atoms.indptr, self.atoms.indices].astype("<i8")
        return hashlib.sha256(numbers.tobytes()).hexdigest()


@dataclass(frozen=True)
class CutPool:
    """The cuts that a search found.

    Attributes:
        cuts: All of them.
        diverse: Some that lie far apart: the greedy ones, and the best of each local search.
        singletons: Those that it came upon only once.
    """

    cuts: Cuts
    diverse: Cuts
    singletons: Cuts


def _steps_per_stage(system: SetSystem) -> float:
    return float(min(max(_STEPS_PER_MEMBERSHIP * system.members.nnz, _LEAST_STEPS), _MOST_STEPS))


def distinct_costs(costs_at_points: Iterable[Array], most: int) -> list[Array]:
    """At most `most` of the points' costs, which stand for all.

    Costs in the same proportions put the cuts in the same order, so one search serves them.
    """
    chosen: list[Array] = []
    for costs in costs_at_points:
        costs = np.maximum(costs, _LEAST_COST)
        log_ratio_ranges = (np.ptp(np.log(costs / other)) for other in chosen)
        if all(log_range > math.log(_SAME_ORDER) for log_range in log_ratio_ranges):
            chosen.append(costs)
    evenly_spaced = np.linspace(0, len(chosen) - 1, min(most, len(chosen)))
    return [chosen[round(index)] for index in evenly_spaced]


def find_cuts(
    system: SetSystem, at_least: int, all_costs: Sequence[Array], rng: np.random.Generator
) -> CutPool:
    """Search under each of `all_costs`, and pool the cuts: being a cut does not depend on costs."""
    finder = _CutFinder(system, at_least, rng)
    diverse: list[Array] = []
    neighbours: list[Array] = []
    steps = _steps_per_stage(system)
    for costs in all_costs:
        covers = finder.greedy_covers(costs, steps)
        diverse += covers
        # Half of the work goes to covers of all kinds, and half to the best that comes of them.
        distinct = {cover.tobytes(): cover for cover in covers}
        by_cost = sorted(distinct.values(), key=lambda atoms: costs[atoms].sum())
        starts = by_cost[:: math.ceil(len(by_cost) / _IMPROVED_COVERS)]
        runs = [finder.improved(costs, start, steps / 2 / len(starts)) for start in starts]
        best = min((run[0] for run in runs), key=lambda atoms: costs[atoms].sum())
        runs.append(finder.improved(costs, best, steps / 2))
        for cheapest, *others in runs:
            diverse.append(cheapest)
            neighbours += others

    cuts = Cuts.checked(system, at_least, diverse + neighbours)
    # A cut is known by the bytes of its sorted atoms.
    sightings = Counter(atoms.tobytes() for atoms in diverse + neighbours)
    diverse_keys = {atoms.tobytes() for atoms in diverse}
    keys = [row(cuts.atoms, index).astype(np.int32).tobytes() for index in range(len(cuts))]
    return CutPool(
        cuts=cuts,
        diverse=cuts.among([key in diverse_keys for key in keys]),
        singletons=cuts.among([sightings[key] == 1 for key in keys]),
    )


class _CutFinder:
    """Greedy and local searches on one system, which share the kernel's working arrays."""

    def __init__(self, system: SetSystem, at_least: int, rng: np.random.Generator) -> None:
        self.rng = rng
        self.degrees = np.diff(system.holders.indptr)
        self.search = _new_search(system, at_least, rng)

    def _run(self, costs: Array, start: Array, slack: float, steps: float) -> list[Array]:
        """The cuts that one call of `explore` keeps, the cheapest first, each with sorted atoms."""
        from subrel.engines.sampling.rare.cut_kernel import KEPT, explore

        search = self.search
        explore(search, costs, start, slack, int(steps))
        order = np.argsort(search.kept_costs[: search.totals[KEPT]], kind="stable")
        return [np.sort(search.kept[slot, : search.kept_sizes[slot]]) for slot in order]

    def greedy_covers(self, costs: Array, steps: float) -> list[Array]:
        """Greedy cuts under disturbed costs, for about so many steps of work."""
        from subrel.engines.sampling.rare.cut_kernel import WORK

        # Atoms of like degree or like cost probably play like parts, so they are disturbed alike.
        by_degree = np.unique(np.rint(8 * np.log(self.degrees)), return_inverse=True)[1]
        by_cost = np.unique(np.rint(8 * np.log(costs)), return_inverse=True)[1]
        no_faults = np.empty(0, np.int32)
        raised = costs.copy()
        disturbed = costs
        covers = []
        for _ in range(_MOST_GREEDY_COVERS):
            (cover,) = self._run(disturbed, no_faults, slack=0.0, steps=0)
            covers.append(cover)
            steps -= self.search.totals[WORK]
            if steps <= 0:
                break
            raised[cover] *= _DEARER
            disturbed = raised.copy()
            for groups in (by_degree, by_cost):
                disturbed *= self.rng.lognormal(0, _DISTURBANCE, groups.max() + 1)[groups]
        return covers

    def improved(self, costs: Array, start: Array, steps: float) -> list[Array]:
        """The best cut that is found from `start`, and then its neighbours."""
        best = self._run(costs, start, -1e-6, steps * 2 / 3)[0]  # accept only cheaper cuts
        return self._run(costs, best, _SLACK, steps / 3)


def _new_search(system: SetSystem, at_least: int, rng: np.random.Generator) -> CoverSearch:
    from subrel.engines.sampling.randomness import fresh_state
    from subrel.engines.sampling.rare.cut_kernel import CoverSearch

    def per_subnetwork() -> Array:
        return np.zeros(system.count, np.int64)

    def per_atom() -> Array:
        return np.zeros(system.atoms, np.int64)

    longest = min(system.atoms, system.count)  # each atom of a minimal cut has its own subnetwork
    return CoverSearch(
        holder_starts=system.holders.indptr.astype(np.int64),
        holders=system.holders.indices.astype(np.uint32),
        member_starts=system.members.indptr.astype(np.int64),
        members=system.members.indices.astype(np.uint32),
        at_least=at_least,
        state=fresh_state(rng),
        totals=np.zeros(4, np.int64),
        faults=per_atom(),
        intact=per_subnetwork(),
        places=per_subnetwork(),
        hits=per_subnetwork(),
        fault_xors=per_subnetwork(),
        weights=per_subnetwork(),
        scores=per_atom(),
        sole_hits=per_atom(),
        changed_at=per_atom(),
        kept=np.empty((_KEPT_PER_RUN, longest), np.int32),
        kept_sizes=np.zeros(_KEPT_PER_RUN, np.int64),
        kept_costs=np.zeros(_KEPT_PER_RUN),
        kept_hashes=np.zeros(_KEPT_PER_RUN, np.uint64),
    )
