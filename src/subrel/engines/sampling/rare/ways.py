"""The ways into a tiny 1 - R at one point, from the cuts that a search has found.

A *way* is a kind of fault set, such as all those that break one ring. It is given by how often it
needs each atom. Any cut that fits no known way starts a short walk, which shows what its way needs.
A small population that starts inside the way then weighs it, and every way is kept that is not
surely negligible.

The *usual* population starts with all hazards raised alike. It can drift from one way to another,
so no way is left to it: it only counts the states that fit none.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from subrel.engines.sampling.rare.annealing import Passage
from subrel.engines.sampling.rare.cuts import CutPool, Cuts
from subrel.engines.sampling.rare.masked_tail import MaskedTail
from subrel.engines.sampling.rare.populations import LOG_ZERO
from subrel.model.faults import Point
from subrel.model.sets import Array, incidence, row

_SCOUT_PARTICLES = 20
_SCOUT_TRIES = 100
_MOST_WALKS = 32
_MOST_CUTS = 1024  # each state of a population is held against all of them
_DISTINCT = 2.0  # in nats: ways that differ by less are one
_SCOUT_ERROR = 2.5  # in nats: how far a scout may fall short; most are within 1
_MET = 0.25  # a usual scout meets a way if it gives it this much of its due share


@dataclass(frozen=True)
class Way:
    """How often a way needs each atom, and a small population that has followed it."""

    criticality: Array
    scout: Passage


@dataclass(frozen=True)
class WaySurvey:
    """What makes up a tail.

    Attributes:
        ways: First the usual population, which needs nothing, and then the ways.
        cuts: The likeliest cuts, or none if they do not matter.
        singleton_cuts: The likeliest of those that the search came upon only once.
        log_singletons: About ln of the chance that one of these fails.
        log_total: About ln of the tail.
        left_out: The share of the tail that negligible ways and cuts may have.
        is_unimodal: Whether the usual population meets every way on its own.
        margin: In nats, by how much the ways that it does not meet could grow before they matter.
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

        A way that needs k atoms changes by at most the k-th power of a factor on their hazards.
        """
        shifts = np.log(self.tail.system.hazards(point) / self.tail.hazards)
        shift = max(shifts.max(), 0) - min(shifts.min(), 0)
        size = max(way.criticality.sum() for way in self.ways)
        return bool(shift <= 1 and shift * size <= self.margin)


def log_shares(tail: MaskedTail, failed: Array, ways: list[Array]) -> Array:
    """[state, way]: ln of the share of a state that belongs to a way. The shares add up to 1.

    A way that needs nothing gets the states that fit no other way better than chance.
    """
    fits = tail.fits(failed, ways)
    return np.asarray(fits - np.logaddexp.reduce(fits, axis=1, keepdims=True))


def log_part(passage: Passage, shares: Array) -> float:
    """ln of a population's estimate, if its states count with the shares exp(`shares`)."""
    part = passage.log_mass + np.logaddexp.reduce(shares) - math.log(len(shares))
    return max(float(part), LOG_ZERO)


def find_ways(
    tail: MaskedTail, finds: CutPool, rng: np.random.Generator, negligible: float
) -> WaySurvey:
    """The ways at the point of `tail`, but for those with a `negligible` share of it."""
    costs = -tail.target
    cuts = finds.cuts.likeliest(costs, _MOST_CUTS)
    log_union = cuts.sample_union(rng, costs, 32)
    start = tail.start(rng, None)
    usual_scouts = [_scout(tail, rng, start) for _ in range(2)]
    # The lower one counts, since one that met a rare way by luck is far too high.
    usual = Way(np.zeros(len(costs)), min(usual_scouts, key=lambda scout: scout.log_mass))
    ends = [tail.smoothed(scout.needs) for scout in usual_scouts]
    candidates = [
        Way(needs, _scout(tail, rng, tail.start(rng, needs)))
        for needs in _candidates(tail, finds.samples, rng, ends)
    ]

    log_total = max(log_union, *(way.scout.log_mass for way in [usual, *candidates]))
    log_least = log_total + math.log(negligible) - _SCOUT_ERROR
    ways = [usual, *(way for way in candidates if way.scout.log_mass >= log_least)]
    dropped = [way.scout.log_mass for way in candidates if way.scout.log_mass < log_least]
    log_dropped = float(np.logaddexp.reduce([LOG_ZERO, *dropped]))
    unmet = _unmet_share(tail, usual_scouts, ways)
    margin = min(log_least - log_dropped, math.log(negligible / max(unmet, 1e-300)))
    if log_union < log_least:
        cuts = cuts.likeliest(costs, 0)
    singleton_cuts = finds.lone.likeliest(costs, len(cuts))
    return WaySurvey(
        tail=tail,
        ways=ways,
        cuts=cuts,
        singleton_cuts=singleton_cuts,
        log_singletons=singleton_cuts.sample_union(rng, costs, 32)
        if len(singleton_cuts)
        else LOG_ZERO,
        log_total=log_total,
        left_out=negligible + math.exp(log_dropped - log_total),
        is_unimodal=unmet <= negligible,
        margin=margin,
    )


def _scout(tail: MaskedTail, rng: np.random.Generator, start: Array) -> Passage:
    """A small population. Its start makes the event common, so it hardly ever takes two tries."""
    for _ in range(_SCOUT_TRIES):
        passage = tail.passage(rng, start, _SCOUT_PARTICLES)
        if passage.log_mass > LOG_ZERO:
            break
    return passage


def _divergences(tail: MaskedTail, ways: Array, other: Array) -> Array:
    """By how many nats a typical state of each of `ways` fits it better than `other`.

    Both are given for each group of like atoms. Only their proportions count.
    """
    groups, _ = tail.likeness
    sizes = np.bincount(groups)
    chances = np.bincount(groups, np.exp(tail.target)) / sizes
    scales = (ways @ sizes) / max(float(other @ sizes), 1e-9)
    typical = ways + chances
    expected = np.outer(scales, other) + chances
    return np.asarray((typical * np.log(typical / expected)) @ sizes)


def _candidates(
    tail: MaskedTail, samples: Cuts, rng: np.random.Generator, ends: list[Array]
) -> Iterator[Array]:
    """What each distinct way needs: those of `samples`, and then the `ends` of scouts."""
    some_atom = np.unique(tail.likeness[0], return_index=True)[1]
    distinct: list[Array] = []
    for needs in chain(_walks(tail, samples, rng), ends):
        way = needs[some_atom]
        if way.any() and all(
            _divergences(tail, way[None], other) > _DISTINCT for other in distinct
        ):
            distinct.append(way)
            yield needs


def _walks(tail: MaskedTail, samples: Cuts, rng: np.random.Generator) -> Iterator[Array]:
    """What walks need, from cuts that fit no walk before: now the likeliest, now the strangest."""
    groups, alike = tail.likeness
    sizes = np.bincount(groups)
    some_atom = np.unique(groups, return_index=True)[1]
    samples = samples.likeliest(-tail.target, len(samples))
    counts = (samples.atoms @ incidence(groups[:, None], len(sizes))).toarray()
    smoothed = counts @ alike / (alike @ sizes)
    strangeness = np.full(len(samples), np.inf)
    for turn in range(_MOST_WALKS):
        if strangeness.max() <= _DISTINCT:
            return
        index = np.argmax(strangeness) if turn % 2 else np.argmax(strangeness > _DISTINCT)
        walked, _ = tail.walk(rng, row(samples.atoms, int(index)))
        needs = tail.smoothed(walked)
        for tried in (smoothed[index], needs[some_atom]):
            strangeness = np.minimum(strangeness, _divergences(tail, smoothed, tried))
        yield needs


def _unmet_share(tail: MaskedTail, usual_scouts: list[Passage], ways: list[Way]) -> float:
    """The share of the tail in ways where a usual scout ends up far too seldom."""
    all_needs = [way.criticality for way in ways]
    parts = [
        log_part(way.scout, log_shares(tail, way.scout.active, all_needs)[:, index])
        for index, way in enumerate(ways)
    ]
    log_total = np.logaddexp.reduce(parts)
    due = np.exp(parts - log_total)
    is_unmet = np.zeros(len(ways), bool)
    for scout in usual_scouts:
        if scout.log_mass < log_total - _SCOUT_ERROR:
            return 1.0
        is_unmet |= np.exp(log_shares(tail, scout.active, all_needs)).mean(axis=0) < _MET * due
    return float(due[is_unmet].sum())
