"""The ways into a tiny 1 - R at one point, from the cuts that a search has found.

A *way* is a failure mode: a kind of fault set, such as all those that break one ring. It is given
by its *criticality*: for each atom, the share of the way's states that would work again if that
atom alone were repaired. A cut that fits no way so far starts a short random walk, which measures
the criticality of its way. A pilot run, a small population of `annealing` that starts inside the
way, then estimates its chance. Every way is kept that is not surely negligible.

The *usual* population starts with all hazards raised alike. It can drift from one way to another,
so no way is left to it: it only counts the states that fit none.

See "Separate ways to fail" in docs/methods.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from subrel.engines.sampling.rare.annealing import DISTINCT_WAYS, AnnealingRun
from subrel.engines.sampling.rare.cuts import CutPool, Cuts
from subrel.engines.sampling.rare.masked_tail import MaskedTail
from subrel.engines.sampling.rare.populations import LOG_ZERO
from subrel.model.faults import Point
from subrel.model.sets import Array, incidence, row

# Choices that trade the time of a survey against the risk that it misses a way.
# benchmarks/tail_calibration.py checks the coverage that they give.
_PILOT_PARTICLES = 20
_PILOT_TRIES = 100
_UNION_TRIALS = 32  # for a rough chance that one of the cuts fails
_MOST_WALKS = 32
_MOST_CUTS = 1024  # each state of a population is checked against all of them
_PILOT_ERROR = 2.5  # in nats: how far a pilot may fall short; most are within 1
_MET = 0.25  # a usual pilot meets a way if it gives it this much of its share of the tail


@dataclass(frozen=True)
class Way:
    """A way to fail: each atom's criticality in it, and a pilot run that has followed it."""

    criticality: Array
    pilot: AnnealingRun


@dataclass(frozen=True)
class WaySurvey:
    """What makes up a tail.

    Attributes:
        ways: First the usual population, with a criticality of 0, and then the ways.
        cuts: The likeliest cuts, or none if they do not matter.
        singleton_cuts: The likeliest of the cuts that the search came upon only once.
        log_singletons: About ln of the chance that one of `singleton_cuts` fails.
        log_total: About ln of the tail.
        left_out: The share of the tail that negligible ways and cuts may have.
        is_unimodal: Whether the usual population meets every way by itself.
        margin: In nats, by how much the ways that were dropped, or that the usual population does
            not meet, could grow before they matter.
    """

    tail: MaskedTail
    ways: list[Way]
    cuts: Cuts
    singleton_cuts: Cuts
    log_singletons: float
    log_total: float
    left_out: float
    is_unimodal: bool
    margin: float

    def holds_at(self, point: Point) -> bool:
        """Whether all that is negligible here is also negligible at another `point`.

        A way with k critical atoms changes by at most the k-th power of a factor on their hazards.
        """
        log_factors = np.log(self.tail.system.hazards(point) / self.tail.hazards)
        log_range = max(log_factors.max(), 0) - min(log_factors.min(), 0)
        most_critical_atoms = max(way.criticality.sum() for way in self.ways)
        return bool(log_range <= 1 and log_range * most_critical_atoms <= self.margin)


def log_part(run: AnnealingRun, log_shares: Array) -> float:
    """ln of a population's estimate, if each particle counts with its share exp(`log_shares`)."""
    log_estimate = run.log_estimate + np.logaddexp.reduce(log_shares) - math.log(len(log_shares))
    return max(float(log_estimate), LOG_ZERO)


def find_ways(
    tail: MaskedTail, pool: CutPool, rng: np.random.Generator, negligible: float
) -> WaySurvey:
    """The ways at the point of `tail`, but for those with a `negligible` share of it."""
    costs = -tail.log_chances
    cuts = pool.cuts.likeliest(costs, _MOST_CUTS)
    log_union = cuts.sample_union(rng, costs, _UNION_TRIALS)

    usual_start = tail.start(rng, None)
    usual_pilots = [_pilot(tail, rng, usual_start) for _ in range(2)]
    # The lower one counts, since one that met a rare way by luck is far too high.
    usual = Way(np.zeros(len(costs)), min(usual_pilots, key=lambda pilot: pilot.log_estimate))
    usual_ends = [tail.strata.smoothed(pilot.criticality) for pilot in usual_pilots]
    candidates = []
    for criticality in _distinct_ways(tail, pool.diverse, rng, usual_ends):
        pilot = _pilot(tail, rng, tail.start(rng, criticality))
        candidates.append(Way(criticality, pilot))

    log_total = max(log_union, *(way.pilot.log_estimate for way in [usual, *candidates]))
    log_threshold = log_total + math.log(negligible) - _PILOT_ERROR
    ways = [usual]
    log_dropped = LOG_ZERO
    for way in candidates:
        if way.pilot.log_estimate >= log_threshold:
            ways.append(way)
        else:
            log_dropped = float(np.logaddexp(log_dropped, way.pilot.log_estimate))
    unmet_share = _unmet_share(tail, usual_pilots, ways)
    margin = min(log_threshold - log_dropped, math.log(negligible / max(unmet_share, 1e-300)))

    if log_union < log_threshold:
        cuts = cuts.likeliest(costs, 0)  # all of them together are negligible
    singleton_cuts = pool.singletons.likeliest(costs, len(cuts))
    log_singletons = LOG_ZERO
    if len(singleton_cuts):
        log_singletons = singleton_cuts.sample_union(rng, costs, _UNION_TRIALS)
    return WaySurvey(
        tail=tail,
        ways=ways,
        cuts=cuts,
        singleton_cuts=singleton_cuts,
        log_singletons=log_singletons,
        log_total=log_total,
        left_out=negligible + math.exp(log_dropped - log_total),
        is_unimodal=unmet_share <= negligible,
        margin=margin,
    )


def _pilot(tail: MaskedTail, rng: np.random.Generator, log_start: Array) -> AnnealingRun:
    """A small population. Its start makes the event common, so it hardly ever takes two tries."""
    for _ in range(_PILOT_TRIES):
        run = tail.anneal(rng, log_start, _PILOT_PARTICLES)
        if run.log_estimate > LOG_ZERO:
            break
    return run


def _divergences(tail: MaskedTail, ways: Array, other: Array) -> Array:
    """For each row of `ways`, its Kullback-Leibler divergence from the way `other`, in nats.

    A way is given here by the criticality of an atom of each stratum, and its faults are taken to
    be Poisson. `other` is first scaled to as many critical atoms, so only proportions count.
    """
    sizes = tail.strata.sizes
    true_chances = tail.strata.sums(np.exp(tail.log_chances)) / sizes
    scales = (ways @ sizes) / max(float(other @ sizes), 1e-9)
    fault_rates = ways + true_chances
    other_fault_rates = np.outer(scales, other) + true_chances
    return np.asarray((fault_rates * np.log(fault_rates / other_fault_rates)) @ sizes)


def _distinct_ways(
    tail: MaskedTail, cuts: Cuts, rng: np.random.Generator, usual_ends: list[Array]
) -> Iterator[Array]:
    """The criticality of each distinct way, of those that `cuts` lead to and of `usual_ends`."""
    distinct: list[Array] = []
    for criticality in chain(_walks(tail, cuts, rng), usual_ends):
        by_stratum = criticality[tail.strata.first_atoms]
        divergences = (_divergences(tail, by_stratum[None], other) for other in distinct)
        if by_stratum.any() and all(divergence > DISTINCT_WAYS for divergence in divergences):
            distinct.append(by_stratum)
            yield criticality


def _walks(tail: MaskedTail, cuts: Cuts, rng: np.random.Generator) -> Iterator[Array]:
    """The criticality that walks measure, each from one of `cuts` that fits no walk before it."""
    strata = tail.strata
    cuts = cuts.likeliest(-tail.log_chances, len(cuts))
    # [cut, stratum]: each cut as a way, with its atoms spread over those that are similar.
    atom_counts = (cuts.atoms @ incidence(strata.of_atom[:, None], len(strata.sizes))).toarray()
    profiles = atom_counts @ strata.similarity / (strata.similarity @ strata.sizes)
    novelty = np.full(len(cuts), np.inf)  # [cut]: its least divergence from a way tried so far
    for turn in range(_MOST_WALKS):
        if novelty.max() <= DISTINCT_WAYS:
            return
        most_novel = np.argmax(novelty)
        likeliest_novel = np.argmax(novelty > DISTINCT_WAYS)
        chosen = most_novel if turn % 2 else likeliest_novel
        measured, _ = tail.walk(rng, row(cuts.atoms, int(chosen)))
        criticality = strata.smoothed(measured)
        # The walk may have left the way of its cut, so both count as tried.
        for tried in (profiles[chosen], criticality[strata.first_atoms]):
            novelty = np.minimum(novelty, _divergences(tail, profiles, tried))
        yield criticality


def _unmet_share(tail: MaskedTail, usual_pilots: list[AnnealingRun], ways: list[Way]) -> float:
    """The share of the tail in those of `ways` where a usual pilot ends up far too seldom."""
    criticalities = [way.criticality for way in ways]
    log_parts = [
        log_part(way.pilot, tail.log_shares(way.pilot.active, criticalities)[:, index])
        for index, way in enumerate(ways)
    ]
    log_total = np.logaddexp.reduce(log_parts)
    tail_shares = np.exp(log_parts - log_total)
    is_unmet = np.zeros(len(ways), bool)
    for pilot in usual_pilots:
        if pilot.log_estimate < log_total - _PILOT_ERROR:
            return 1.0  # it has missed nearly all of the tail
        particle_shares = np.exp(tail.log_shares(pilot.active, criticalities)).mean(axis=0)
        is_unmet |= particle_shares < _MET * tail_shares
    return float(tail_shares[is_unmet].sum())
